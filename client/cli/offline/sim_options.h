/* The options that describe a simulation. */
#ifndef FLAM_CLI_SIM_OPTIONS_H
#define FLAM_CLI_SIM_OPTIONS_H

#include "client/options/options.h"
#include "src/sim/sim.h"

/* Options are parsed before the scenario is known, so what it decides is NaN or 0 until then. */
struct sim_flags {
    struct sim_options sim;
    double reverse_after_s;
    bool unknown_start;
};

extern const struct option_group SIM_OPTIONS; /* fills a struct sim_flags */

/* The scenario's options with the flags applied. The start stays NaN if it was not given. */
struct sim_options sim_flags_apply(const struct sim_flags *flags, const char *scenario_name);

#endif
