#include "src/estimator/solve.h"

#include "src/base/error.h"
#include "src/estimator/marginals.h"
#include "src/estimator/review.h"

/* Levels have settled when no variance changes by more than about this share. */
static const double NOISE_SETTLED = 0.1;

static enum flam_code solve_pass(struct problem *problem, const struct solve_plan *plan, bool last,
                                 bool *settled, struct flam_error *error)
{
    const struct graph_options options = {GRAPH_CHOLESKY, plan->iterations, plan->tolerance, 0.0};
    struct graph_result result;

    *settled = false;
    TRY(graph_solve(problem->graph, &options, &result, error));
    if (!marginals_follow(problem))
        return FAIL_NO_MEMORY(error);

    /* Residuals on the wrong patches are nothing to judge by. */
    if (!last && review_strayed(problem))
        return FLAM_OK;

    TRY(graph_invert(problem->graph, error));
    *settled = !review_legs(problem);
    if (plan->learn_noise && !last)
        *settled = review_noise(problem) < NOISE_SETTLED && *settled && result.converged;
    if (plan->problem.map_marginals && (*settled || last))
        marginals_from_problem(problem);
    return FLAM_OK;
}

enum flam_code solve_windows(struct flam_estimator *estimator, const struct solve_plan *plan,
                             struct flam_error *error)
{
    enum flam_code code = FLAM_OK;
    bool settled = false;

    FOR_EACH_VEHICLE (vehicle, estimator)
        vehicle->graph_legs = vehicle_legs(vehicle);
    if (plan->learn_noise)
        noise_lift_drift(estimator->sea);
    for (int pass = 1; code == FLAM_OK && !settled && pass <= plan->passes; pass++) {
        struct problem problem;

        code = problem_build(&problem, estimator, &plan->problem, error);
        if (code == FLAM_OK)
            code = solve_pass(&problem, plan, pass == plan->passes, &settled, error);
        problem_free(&problem);
    }
    return code;
}
