/* Ceres, given a graph's own variables, factors, Jacobians and losses. */
#ifndef FLAM_BENCH_PEER_H
#define FLAM_BENCH_PEER_H

#include "src/solver/graph.h"

struct peer_options {
    int setting; /* see peer_setting_name */
    int threads;
    int max_iterations;
    double target_cost; /* it stops on reaching this */
    double patience_s;  /* or with the first iteration to end after this long */
};

struct peer_result {
    int iterations;
    double initial_cost, final_cost;
    double solve_s;     /* Ceres's own analysis and iterations; not the building of its problem */
    double iteration_s; /* its quickest accepted iteration, with the Jacobian */
};

/* The ways of running Ceres that are worth trying. Static text, or NULL past the last. */
const char *peer_setting_name(int setting);

/* Solves from the variables' present values, and changes them. The graph has no Gaussian. */
enum flam_code peer_solve(const struct graph *graph, const struct peer_options *options,
                          struct peer_result *result, struct flam_error *error);

#endif
