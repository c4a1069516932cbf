/* An order of elimination that keeps a Cholesky factor sparse. */
#ifndef FLAM_SOLVER_ORDER_H
#define FLAM_SOLVER_ORDER_H

#include "src/solver/pattern.h"

/* Lists every variable, those marked `last` at the end. False if memory runs out. */
bool order_variables(const struct pattern *pattern, int *order);

#endif
