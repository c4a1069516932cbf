/* Solving an estimator's windows against its summary. */
#ifndef FLAM_ESTIMATOR_SOLVE_H
#define FLAM_ESTIMATOR_SOLVE_H

#include "src/estimator/problem.h"

/*
 * A pass builds the problem with each leg in the cell where it now seems to be, iterates, and
 * reviews the legs. Passes go on until nothing changes.
 */
struct solve_plan {
    struct problem_options problem;
    int passes;
    int iterations;   /* in each pass */
    double tolerance; /* on the cost */
    bool learn_noise;
};

enum flam_code solve_windows(struct flam_estimator *estimator, const struct solve_plan *plan,
                             struct flam_error *error);

#endif
