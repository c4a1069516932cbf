/* Which blocks of a symmetric matrix are not zero: a union of cliques of variables. */
#ifndef FLAM_SOLVER_PATTERN_H
#define FLAM_SOLVER_PATTERN_H

#include "src/solver/pool.h"

/* List i is items[start[i]] up to items[start[i + 1]]. */
struct lists {
    int count;
    int *start;
    int *items;
};

struct pattern {
    int variable_count;
    int *size;
    bool *last;              /* these share a clique, and must end up together in a root front */
    struct lists cliques;    /* the variables of each */
    struct lists membership; /* the cliques of each variable */
};

/* For each number below `range`, the lists that hold it, rising. False if memory runs out. */
bool lists_transpose(const struct lists *lists, int range, struct pool *pool, struct lists *result);

/* For each number below `range`, the places in `keys` that hold it. Negative keys are left out. */
bool lists_group(const int *keys, int count, int range, struct pool *pool, struct lists *result);

#endif
