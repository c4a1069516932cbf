/* The factors that carry a vehicle's state from one keyframe to the next. */
#ifndef FLAM_ESTIMATOR_MOTION_H
#define FLAM_ESTIMATOR_MOTION_H

#include "src/estimator/problem.h"

/* Priors on the window's first keyframe, unless the summary has it. */
void motion_add_start(struct problem *problem, struct vehicle *vehicle);

void motion_add_leg(struct problem *problem, struct vehicle *vehicle, struct keyframe *keyframe);

int motion_core(struct problem *problem, struct keyframe *keyframe);
int motion_inertial(struct problem *problem, struct keyframe *keyframe);

/* A first-order Gauss-Markov state over one leg. */
struct markov {
    struct level *level;
    double variance; /* the level's, and off the map what the map would have explained */
    double decay;    /* 0 where the state starts afresh */
    double lengths;  /* the leg's duration, in time constants */
};

struct markov motion_eddy(struct flam_estimator *estimator, const struct keyframe *keyframe);
struct markov motion_drift(struct flam_estimator *estimator, const struct keyframe *keyframe);
struct markov motion_water_bias(struct vehicle *vehicle, const struct keyframe *keyframe);

/* How far a vehicle may have gone in a leg that nothing measured. */
double motion_blind_sigma_m(const struct keyframe *keyframe, double cell_m);

/* Whether a position is too unsure for the map. */
bool motion_is_lost(double sigma_m, double cell_m);

/* No length is taken to be surer than this, which keeps the equations well conditioned. */
double motion_finest_m(double cell_m);

#endif
