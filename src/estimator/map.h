/*
 * The map as it is estimated. A node is in one of three states:
 *
 *   loose       new since the last fold; the graph has its prior
 *   summarised  in the summary
 *   retired     left out of the summary to bound its size; the field keeps its value and sigma
 *
 * It belongs to its estimator's thread.
 */
#ifndef FLAM_ESTIMATOR_MAP_H
#define FLAM_ESTIMATOR_MAP_H

#include "src/estimator/block.h"
#include "src/map/field.h"
#include "src/map/prior.h"

/* The best placed pass through a site's cell; see exposure.h. */
struct mark {
    double time_s;
    double exposure_s; /* infinite if there has been none */
};

struct node {
    struct block block;
    bool loose;
    double used_s; /* the time of the newest leg that touched it */
    struct mark mark;
};

struct loose_node {
    int site;
    int parent_count;
    int parents[PRIOR_PARENTS];
    struct conditional conditionals[PRIOR_KINDS];

    /* What was known of it, if it had been retired; an infinite sigma says nothing. */
    double remembered_mps[FIELD_MAX_SIZE];
    double remembered_sigma_mps[FIELD_MAX_SIZE];
};

struct map {
    struct field field;
    struct block mean_block;
    size_t max_nodes;
    struct {
        struct node *items; /* one for each of the field's sites */
        size_t count, capacity;
    } nodes;
    struct {
        struct loose_node *items; /* parents first */
        size_t count, capacity;
    } loose;
};

void map_init(struct map *map, const struct flam_settings *settings);
void map_free(struct map *map);

/*
 * Brings every node of a cell's patch into use; all values may move. *ready is false if the map
 * may grow no further. A new node starts from `guess`, unless that is NULL or lacks it.
 */
enum flam_code map_use_patch(struct map *map, int east, int north, double time_s,
                             const struct field *guess, bool *ready, struct flam_error *error);

#endif
