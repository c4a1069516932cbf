/* A front's lower triangle while it is being summed, and the kernels that add to it. */
#ifndef FLAM_SOLVER_FRONT_H
#define FLAM_SOLVER_FRONT_H

#include "src/solver/tree.h"

struct front_view {
    const struct front *front;
    double *panel, *update;
    const int *row_of_unknown;
};

/* Entry (row, column) of the front is the result's [row], for any row from `column` on. */
static inline double *front_column(const struct front_view *view, int column)
{
    const struct front *front = view->front;
    if (column < front->pivots)
        return view->panel + (size_t)column * (size_t)front_height(front);
    return view->update + (size_t)(column - front->pivots) * (size_t)front->border - front->pivots;
}

/* In both, index i of what is added goes to row and column rows[i], and the rows rise. */

/* Adds v vᵀ. */
void front_add_outer(const struct front_view *view, const int *rows, const double *v, int count);

/* Adds columns `begin` to `end` of the lower triangle of a count × count matrix. */
void front_add_columns(const struct front_view *view, const int *rows, const double *matrix,
                       int count, int begin, int end);

#endif
