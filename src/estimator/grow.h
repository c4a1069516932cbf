/*
 * Growing the solution through time. Solved in one piece from dead reckoning, a track that has
 * drifted by more than a cell settles on the wrong eddies; a stretch at a time, it never drifts so.
 */
#ifndef FLAM_ESTIMATOR_GROW_H
#define FLAM_ESTIMATOR_GROW_H

#include "src/estimator/fold.h"

/* How much of each vehicle's time one step should take. */
double grow_stretch_s(const struct flam_settings *settings);

/*
 * Moves the clock on to a time. If that ends an epoch, folds and ages the map, which must have been
 * solved as it is.
 */
enum flam_code grow_advance_clock(struct flam_estimator *estimator, double first_s, double last_s,
                                  const struct graph_limits *limits, const struct fold_sink *sink,
                                  struct flam_error *error);

/* Folds if that is due, moves every vehicle's incoming legs into its window, and solves. */
enum flam_code grow_step(struct flam_estimator *estimator, const struct problem_options *options,
                         const struct fold_sink *sink, struct flam_error *error);

#endif
