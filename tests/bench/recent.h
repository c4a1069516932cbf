/*
 * An archive for the live tier alone, fed by a simulation. It keeps only the last half hour, so
 * that its own memory is small and constant. Whatever goes wrong fails the test.
 */
#ifndef FLAM_BENCH_RECENT_H
#define FLAM_BENCH_RECENT_H

#include "flam/flam.h"
#include "src/sim/sim.h"

struct recent;

struct recent *recent_create(const struct sim_options *options);
void recent_destroy(struct recent *recent);

/* Runs the vehicles on from the last call's time, and forgets what is long before that. */
void recent_advance(struct recent *recent, double until_s);

struct flam_archive recent_archive(struct recent *recent);

#endif
