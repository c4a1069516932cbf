/* The factors of a leg's speeds, compass and fixes, and the priors on what calibrates them. */
#ifndef FLAM_ESTIMATOR_AIDS_H
#define FLAM_ESTIMATOR_AIDS_H

#include "src/estimator/problem.h"

/* After motion_add_leg. Sets the keyframe's `factors`. */
void aids_add_leg(struct problem *problem, struct vehicle *vehicle, struct keyframe *keyframe);

/* Unless the summary has the calibration. */
void aids_add_calibration(struct problem *problem, struct vehicle *vehicle);

#endif
