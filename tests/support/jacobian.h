/* Checks a factor's analytic Jacobian against finite differences. */
#ifndef FLAM_TESTS_JACOBIAN_H
#define FLAM_TESTS_JACOBIAN_H

#include "src/solver/graph.h"

/*
 * values[i] and sizes[i] describe the factor's i-th variable; factor->variables is not read. The
 * values are moved and put back. FLAM_NUMERIC, naming the entry, if a derivative is wrong by more
 * than a millionth of itself and the differences' own error, or if asking for the Jacobian changes
 * the residual. The factor must be smooth within 0.0001 of each value.
 */
enum flam_code jacobian_check(const struct factor *factor, double *const *values, const int *sizes,
                              struct flam_error *error);

/* The same for every factor of a graph, at its present values. */
enum flam_code jacobian_check_graph(const struct graph *graph, struct flam_error *error);

#endif
