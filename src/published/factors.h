/* The residuals of the published method. R(ψ) turns east and north into forward and starboard. */
#ifndef FLAM_PUBLISHED_FACTORS_H
#define FLAM_PUBLISHED_FACTORS_H

#include "src/published/course.h"
#include "src/published/lattice.h"
#include "src/solver/graph.h"

enum {
    EULER_ROWS = 5,
    PASSING_ROWS = 2,
};

/*
 * One IMU step, between states k−1 and k:
 *
 *     v_k − (p_k − p_k−1)/Δt
 *     a − R(ψ̄) (v_k − v_k−1)/Δt
 *     r − (ψ_k − ψ_k−1)/Δt
 *
 * The paper has ψ_k for ψ̄. An IMU reports the mean over its step, so ψ̄ is the step's middle.
 */
struct euler_step {
    double dt_s;
    double acceleration_mps2[2], turn_rad_per_s;
    double velocity_weight, acceleration_weight, turn_weight; /* each 1/σ */
};

factor_fn euler_step_evaluate;

/*
 * The water passing the vehicle, between a state and the four nodes of a cell:
 *
 *     z − R(ψ) (c(p) − v)
 *
 * z is the negative of the water speed, and c is bilinear.
 */
struct passing_water {
    double z_mps[2];
    double weight; /* 1/σ */
    struct lattice_cell cell;
};

factor_fn passing_water_evaluate;

#endif
