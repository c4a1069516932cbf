#include "src/map/prior.h"

#include <assert.h>
#include <math.h>

#include "src/base/array.h"
#include "src/solver/dense.h"

/* Eddies of several sizes; the shares, with the rough one's, add up to 1. */
static const struct {
    double length_cells;
    double share;
} SCALES[] = {{3.0, 0.6}, {1.5, 0.398}};

/* Independent from node to node. It also keeps every conditional well posed. */
static const double ROUGH_SHARE = 0.002;

static const double DIVERGENT_SHARE[PRIOR_KINDS] = {[PRIOR_STEADY] = 0.03, [PRIOR_TIDAL] = 0.3};

/*
 * With d the offset over the length and e = exp(−|d|²/2), a flow from a stream function has
 * e ((1 − |d|²) I + d dᵀ), and one from a potential has e (I − d dᵀ).
 */
void prior_kernel(enum prior_kind kind, struct offset offset, double correlation[2][2])
{
    const double divergent = DIVERGENT_SHARE[kind];
    const double rough = offset.east == 0 && offset.north == 0 ? ROUGH_SHARE : 0.0;

    correlation[0][0] = correlation[1][1] = rough;
    correlation[0][1] = correlation[1][0] = 0.0;
    for (size_t s = 0; s < COUNT_OF(SCALES); s++) {
        const double d[2] = {offset.north / SCALES[s].length_cells,
                             offset.east / SCALES[s].length_cells};
        const double distance2 = d[0] * d[0] + d[1] * d[1];
        const double envelope = SCALES[s].share * exp(-distance2 / 2.0);

        for (int a = 0; a < 2; a++) {
            correlation[a][a] += envelope * (1.0 - (1.0 - divergent) * distance2);
            for (int b = 0; b < 2; b++)
                correlation[a][b] += envelope * (1.0 - 2.0 * divergent) * d[a] * d[b];
        }
    }
}

/* The node's two rows of the joint precision matrix are its conditional, scaled. */
void prior_condition(enum prior_kind kind, const struct offset *parents, int count,
                     struct conditional *conditional)
{
    enum {
        MOST = 2 * (PRIOR_PARENTS + 1)
    };
    const int size = 2 * (count + 1);
    double joint[MOST * MOST], rows[2 * MOST] = {0};

    for (int a = 0; a <= count; a++) {
        const struct offset from = a == 0 ? (struct offset){0} : parents[a - 1];

        for (int b = 0; b <= count; b++) {
            const struct offset to = b == 0 ? (struct offset){0} : parents[b - 1];
            double block[2][2];

            prior_kernel(kind, (struct offset){to.east - from.east, to.north - from.north}, block);
            for (int k = 0; k < 4; k++)
                joint[(2 * a + k / 2) * size + 2 * b + k % 2] = block[k / 2][k % 2];
        }
    }

    const bool definite = dense_cholesky(joint, size);

    assert(definite);
    rows[0] = rows[size + 1] = 1.0;
    dense_solve(joint, size, rows, 2);

    const double *north = rows, *east = &rows[size];
    const double determinant = north[0] * east[1] - north[1] * east[0];

    *conditional = (struct conditional){
        .whitening = {{sqrt(north[0]), north[1] / sqrt(north[0])},
                      {0.0, sqrt(determinant / north[0])}},
    };
    for (int p = 0; p < count; p++) {
        for (int b = 0; b < 2; b++) {
            const int column = 2 * (p + 1) + b;

            conditional->weights[p][0][b] =
                (north[1] * east[column] - east[1] * north[column]) / determinant;
            conditional->weights[p][1][b] =
                (east[0] * north[column] - north[0] * east[column]) / determinant;
        }
    }
}
