/* Finding the vehicles whose sensors are so wrong that they would spoil the map. */
#ifndef FLAM_ESTIMATOR_FAULT_H
#define FLAM_ESTIMATOR_FAULT_H

#include "src/estimator/problem.h"

/*
 * Solves some legs alone, with no map and a free calibration, to see what the vehicle's own fixes,
 * bottom track and IMU say of it. Sets its fault, or clears one that the legs disprove.
 */
enum flam_code fault_screen(const struct flam_settings *settings, struct vehicle *vehicle,
                            const struct legs *legs, const struct graph_limits *limits,
                            struct flam_error *error);

/*
 * After a solve of the whole fleet: the sound vehicle that the map contradicts most clearly, and
 * why, or NULL. One at a time, since a bad vehicle makes its neighbours look worse too.
 */
const struct vehicle *fault_find(const struct flam_estimator *estimator, enum flam_fault *fault);

#endif
