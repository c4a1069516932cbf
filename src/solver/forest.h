/* The elimination tree of an ordered pattern, with its variables gathered into dense fronts. */
#ifndef FLAM_SOLVER_FOREST_H
#define FLAM_SOLVER_FOREST_H

#include "src/solver/pattern.h"

/* Fronts are numbered so that children come before their parent. */
struct forest {
    int count;
    int *parent; /* -1 for a root */
    int *pivots; /* how many numbers the front eliminates */
    int *border; /* how many later numbers those are joined to */
    int *front_of_variable;
};

/* The result lives in the pool. False if memory runs out. */
bool forest_grow(const struct pattern *pattern, const int *order, struct pool *pool,
                 struct forest *forest);

/* The time that a front takes, counted in the floating-point operations of a large product. */
double forest_front_work(int pivots, int border);

/*
 * Deals whole subtrees to lanes 0 to lane_count - 1, which can work at the same time. The fronts
 * above them, the trunk, get lane_count. Returns each front's lane, or NULL if memory runs out.
 */
int *forest_deal(const struct forest *forest, int lane_count, struct pool *pool);

/* Whether a front of the trunk is worth dividing between threads. */
bool forest_front_divides(int pivots, int border);

#endif
