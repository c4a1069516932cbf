/*
 * The plan of a multifrontal Cholesky factorisation: where every number will be, worked out once.
 *
 * Unknowns are numbered in the order of their elimination. A front eliminates a run of them, its
 * pivots, which are joined to some later ones, its border. Both its matrices are column-major:
 *
 *              pivots   border
 *     pivots [ panel           ]   The panel becomes the pivots' columns of the factor.
 *     border [ panel    update ]   The update is added into the parent, and its room is reused.
 */
#ifndef FLAM_SOLVER_TREE_H
#define FLAM_SOLVER_TREE_H

#include "src/solver/pattern.h"
#include "src/solver/team.h"

struct front {
    int first; /* unknown */
    int pivots, border;
    int parent, child, sibling; /* -1 for none */
    int *rows;                  /* the border's unknowns, rising */
    size_t panel_at, update_at;
};

struct tree {
    int unknown_count;
    int *first_unknown; /* of each variable */
    int *front_of_variable;
    int *front_of_clique; /* the one that holds all its variables; -1 if it has none */

    int front_count;
    struct front *fronts; /* children before parents */

    /* Lanes are runs of fronts that can be worked at the same time. The trunk follows them. */
    int lane_count;
    int lane_start[TEAM_MAX_SIZE + 2];

    size_t panel_size, update_size; /* of all fronts, in numbers */
    int tallest;                    /* the most pivots and border in one front */
    double work;                    /* see forest_front_work */
};

/* Uses at most `threads` lanes. The result lives in the pool. False if memory runs out. */
bool tree_plan(const struct pattern *pattern, int threads, struct pool *pool, struct tree *tree);

/* The row of a front that holds an unknown, which must be one of its pivots or its border. */
int tree_row(const struct front *front, int unknown);

static inline int front_height(const struct front *front)
{
    return front->pivots + front->border;
}

#endif
