/* What a solve says of each leg: how sure its place is, and which of its readings to believe. */
#ifndef FLAM_ESTIMATOR_REVIEW_H
#define FLAM_ESTIMATOR_REVIEW_H

#include "src/estimator/problem.h"

/* Whether a leg has moved so far out of its cell that the problem should be built again. */
bool review_strayed(const struct problem *problem);

/* After graph_invert. Returns whether a verdict changed, so that another solve would differ. */
bool review_legs(struct problem *problem);

/* After graph_invert: rescales the noise levels. Returns the largest change, as |log|. */
double review_noise(struct problem *problem);

#endif
