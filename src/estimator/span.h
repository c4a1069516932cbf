/* A span of the fleet's time, solved as one problem. */
#ifndef FLAM_ESTIMATOR_SPAN_H
#define FLAM_ESTIMATOR_SPAN_H

#include "src/estimator/problem.h"

struct span {
    struct legs *legs; /* for each of the estimator's vehicles, in their order */
    double from_s, to_s;
    struct graph_limits limits;
    double share_done; /* kept up to date, for the limits' keep_going to read */
};

/*
 * Grows the span from an estimator, which is left as it is, to make a starting point: *whole is a
 * copy whose windows hold all of the span, and *guess the map that goes with them. The caller
 * destroys the one and frees the other, whatever the result.
 */
enum flam_code span_grow(const struct flam_estimator *before, struct span *span,
                         struct flam_estimator **whole, struct field *guess,
                         struct flam_error *error);

/*
 * Screens the vehicles for faults, grows the span and solves it, learning the noise levels. On
 * success the estimator is replaced by one whose windows hold all of the span.
 */
enum flam_code span_solve(struct flam_estimator **estimator, struct span *span,
                          struct flam_error *error);

#endif
