#include "src/estimator/grow.h"

#include "src/base/error.h"
#include "src/estimator/age.h"
#include "src/estimator/extend.h"
#include "src/estimator/marginals.h"
#include "src/estimator/solve.h"

/* A stretch is the time that a current this strong, if unknown, takes to carry a vehicle so far. */
static const double STRETCH_CELLS = 0.5;
static const double STRETCH_CURRENT_MPS = 0.3;
static const double SHORTEST_STRETCH_S = 10.0;

enum {
    STEP_PASSES = 4,
    STEP_ITERATIONS = 3,
};
static const double STEP_TOLERANCE = 1.0;

double grow_stretch_s(const struct flam_settings *settings)
{
    const double stretch_s = STRETCH_CELLS * settings->cell_m / STRETCH_CURRENT_MPS;

    return fmax(fmin(fmin(stretch_s, FLAM_PAGE_S), age_epoch_s(settings->map_memory_s)),
                SHORTEST_STRETCH_S);
}

enum flam_code grow_advance_clock(struct flam_estimator *estimator, double first_s, double last_s,
                                  const struct graph_limits *limits, const struct fold_sink *sink,
                                  struct flam_error *error)
{
    const double epoch_s = age_epoch_s(estimator->settings.map_memory_s);

    if (estimator->clock_s == -INFINITY)
        estimator->epoch_end_s = first_s + epoch_s;

    /* The fold sees the old clock, under which the legs were solved. */
    if (last_s > estimator->epoch_end_s)
        TRY(fold_windows(estimator, last_s - epoch_s, limits, sink, error));
    estimator->clock_s = fmax(estimator->clock_s, last_s);
    if (last_s > estimator->epoch_end_s) {
        age_map(estimator);
        marginals_from_summary(estimator);
    }
    return FLAM_OK;
}

enum flam_code grow_step(struct flam_estimator *estimator, const struct problem_options *options,
                         const struct fold_sink *sink, struct flam_error *error)
{
    const struct solve_plan plan = {*options, STEP_PASSES, STEP_ITERATIONS, STEP_TOLERANCE, false};
    double first_s = INFINITY, last_s = -INFINITY;

    FOR_EACH_VEHICLE (vehicle, estimator) {
        if (vehicle->incoming.count > 0) {
            first_s = fmin(first_s, vehicle->incoming.items[0].start_s);
            last_s = fmax(last_s, vehicle->incoming.items[vehicle->incoming.count - 1].end_s);
        }
    }
    if (first_s == INFINITY)
        return FLAM_OK;
    TRY(grow_advance_clock(estimator, first_s, last_s, &options->limits, sink, error));
    if (fold_is_due(estimator)) {
        TRY(fold_windows(estimator, -INFINITY, &options->limits, sink, error));
        marginals_from_summary(estimator);
    }
    FOR_EACH_VEHICLE (vehicle, estimator) {
        if (!extend_window(estimator, vehicle, vehicle->incoming.items, vehicle->incoming.count))
            return FAIL_NO_MEMORY(error);
        vehicle->incoming.count = 0;
    }
    return solve_windows(estimator, &plan, error);
}
