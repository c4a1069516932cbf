/*
 * A leg's mean speed w, through the water or over the ground. This is the factor that ties a
 * track to the map. With v the mean ground velocity that the keyframes give (see leg_speed):
 *
 *   water:   r = (v − e^iθ (gain (w − ρ bias) − lead) − c(p, t) − eddy − drift) / σ
 *   ground:  r = (v − e^iθ (w − lead)) / σ
 *
 * θ is the leg's frame: ψ₀ + s (ψ₁ − ψ₀ − Δψ) with an IMU, and the compass's correction without.
 * c is the map at the readings' mean place p, and ρ their mean rotation.
 *
 * The gain scales the noise in w too, so a share k of σ² goes with |gain|². Were σ fixed, least
 * squares would shrink the gain just to shrink that noise.
 */
#ifndef FLAM_MODEL_SPEED_H
#define FLAM_MODEL_SPEED_H

#include "src/condense/leg.h"
#include "src/map/field.h"
#include "src/model/state.h"
#include "src/solver/graph.h"

enum {
    SPEED_MAX_VARIABLES = 5 + BASIS_MAX_NODES
};

/* The mean of a state over a leg is this blend of its values at the two keyframes. */
struct blend {
    double start, end;
};

struct speed_factor {
    struct leg_speed speed;
    double duration_s;
    double sigma_mps;

    bool inertial;
    double turn_rad;              /* if inertial */
    struct correction correction; /* if not */

    bool through_water; /* the rest is read only if so */
    struct blend eddy, drift, bias;
    double scaled_share; /* k */

    bool on_map;
    double complex current_mps; /* stands in for the map, off it */
    enum flam_basis basis;
    double cell_m;
    double complex corner_m; /* of the patch's cell, less the place's offset from the chord */
    int parts;
    double phases[FIELD_MAX_PARTS];
};

/*
 * The variables: both cores, the calibration, both inertial states if inertial, and the patch's
 * nodes if on the map. The factor points to both arguments.
 */
struct factor speed_describe(const struct speed_factor *speed, const int *variables);

#endif
