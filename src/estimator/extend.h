/* Appending legs to a window, with a first guess at each new keyframe. */
#ifndef FLAM_ESTIMATOR_EXTEND_H
#define FLAM_ESTIMATOR_EXTEND_H

#include "src/estimator/estimator.h"

/* The legs are in order and start no earlier than the window ends. False if memory runs out. */
bool extend_window(const struct flam_estimator *estimator, struct vehicle *vehicle,
                   const struct leg *legs, size_t count);

#endif
