/*
 * Forgetting. The steady map holds still for an epoch, a quarter of its time constant τ, and then
 * takes one step of an Ornstein-Uhlenbeck process: it shrinks by e^(−epoch/τ), and the prior's
 * variance makes up the rest. Within an epoch, then, every leg sees one map, as a joint solve
 * needs.
 */
#ifndef FLAM_ESTIMATOR_AGE_H
#define FLAM_ESTIMATOR_AGE_H

#include "src/estimator/estimator.h"

/* Infinite for a map that never forgets. */
double age_epoch_s(double map_memory_s);

/* The share of the steady map that is left at a time, if the present epoch ends at epoch_end_s. */
double age_retained(double map_memory_s, double epoch_end_s, double time_s);

/* The variance, per axis, that forgetting everything would leave the steady map with. */
double age_full_variance(const struct field *field);

/* Ages the map to the epoch that holds the clock. There must be no loose node. */
void age_map(struct flam_estimator *estimator);

#endif
