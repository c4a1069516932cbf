/* How the nodes around a cell blend into a current. Pure functions. */
#ifndef FLAM_MAP_BASIS_H
#define FLAM_MAP_BASIS_H

#include "flam/flam.h"

enum {
    BASIS_MAX_NODES = 16
};

/*
 * Cell (i, j) has node (i, j) at its south-west corner. Its patch is the square of nodes that
 * starts at (i + first, j + first), listed west to east and then south to north.
 */
static inline int basis_first(enum flam_basis basis)
{
    return basis == FLAM_CUBIC ? -1 : 0;
}

static inline int basis_side(enum flam_basis basis)
{
    return basis == FLAM_CUBIC ? 4 : 2;
}

struct basis_weights {
    int count;
    double value[BASIS_MAX_NODES];
    double d_east[BASIS_MAX_NODES]; /* per cell */
    double d_north[BASIS_MAX_NODES];
};

/*
 * The weights at a place, in cells from the cell's south-west corner. A factor stays with one
 * patch while the solver moves its vehicle, so outside the cell they continue smoothly.
 */
void basis_evaluate(enum flam_basis basis, double east_cells, double north_cells,
                    struct basis_weights *weights);

#endif
