/* Handing the map's values and covariances to the field, from which queries are answered. */
#ifndef FLAM_ESTIMATOR_MARGINALS_H
#define FLAM_ESTIMATOR_MARGINALS_H

#include "src/estimator/problem.h"

/* Moves the nodes outside a solved problem along with those in it. False if memory runs out. */
bool marginals_follow(const struct problem *problem);

/*
 * After graph_invert, of a problem built for map marginals: the cells whose nodes are all in it,
 * and those that are new. The others keep the summary's, which lack only what the windows add.
 */
void marginals_from_problem(const struct problem *problem);

/* The cells whose nodes are all in the summary. */
void marginals_from_summary(struct flam_estimator *estimator);

#endif
