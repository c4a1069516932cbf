/* Folding the oldest legs of the windows into the summary. */
#ifndef FLAM_ESTIMATOR_FOLD_H
#define FLAM_ESTIMATOR_FOLD_H

#include "src/estimator/problem.h"

/* Told of a vehicle's keyframes 0 to `legs`, before all but the last of them leave its window. */
struct fold_sink {
    enum flam_code (*take)(void *context, const struct vehicle *vehicle, size_t legs,
                           struct flam_error *error);
    void *context;
};

/* Whether the windows have grown long enough to be worth a fold. */
bool fold_is_due(const struct flam_estimator *estimator);

/*
 * Cuts every window to its usual length, and further if it has legs from before `oldest_s`.
 * The windows must have been solved as they are. Every loose node joins the summary.
 */
enum flam_code fold_windows(struct flam_estimator *estimator, double oldest_s,
                            const struct graph_limits *limits, const struct fold_sink *sink,
                            struct flam_error *error);

#endif
