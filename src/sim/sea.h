/* The simulated current, along the plane's axes. Plain data, constant once made. */
#ifndef FLAM_SIM_SEA_H
#define FLAM_SIM_SEA_H

#include "src/base/random.h"
#include "src/sim/sim.h"

enum {
    SEA_MAX_MODES = 60
};

/* velocity · cos(wave · place + frequency · time + phase); the velocity lies across the wave. */
struct sea_mode {
    double wave_rad_per_m[2];
    double velocity_mps[2];
    double frequency_rad_per_s;
    double phase_rad;
};

/* A random divergence-free field. */
struct sea_field {
    int count;
    struct sea_mode modes[SEA_MAX_MODES];
};

struct sea {
    bool has_gyres;
    struct sea_field eddies, turbulence;
    struct sea_field tide_cosine, tide_sine;
    double start_s, reversal_s;
};

void sea_init(struct sea *sea, const struct sim_options *options, struct flam_random *random);

/* The steady flow and the tide. */
void sea_mean_flow(const struct sea *sea, const double place_m[2], double time_s,
                   double flow_mps[2]);

/* With the turbulence too: what a vehicle feels. */
void sea_flow(const struct sea *sea, const double place_m[2], double time_s, double flow_mps[2]);

#endif
