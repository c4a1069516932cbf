/* Which blocks the summary holds after a fold, and moving them to their new rows. */
#ifndef FLAM_ESTIMATOR_MEMBERSHIP_H
#define FLAM_ESTIMATOR_MEMBERSHIP_H

#include "src/estimator/problem.h"

/* The summary holds at most this many numbers of the map, beyond those that the windows touch. */
enum {
    MEMBERSHIP_MAP_ROWS = 3200
};

struct member {
    struct block *block;
    int size;
    bool stays;
};

/* Zero it to begin; the holder frees the items. */
struct membership {
    struct member *items;
    size_t count, capacity;
    bool out_of_memory;
};

/* Lists a block, unless it is in neither the summary nor the graph. */
void membership_add(struct membership *members, struct block *block, int size, bool stays);

/* Lists the mean and the nodes, retiring those longest unused if there are too many. */
void membership_add_map(struct membership *members, struct flam_estimator *estimator);

/* Makes the summary that of the problem's solution, over the members that stay. */
enum flam_code membership_apply(const struct membership *members, struct problem *problem,
                                struct flam_error *error);

#endif
