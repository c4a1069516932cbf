/*
 * The prior on a node x given its parents, for each part of the flow, about the map's mean m:
 *
 *   r = W ((x − m) − Σ A_p (x_p − m)) / σ
 *
 * W and A come from src/map/prior.h.
 */
#ifndef FLAM_MODEL_NODE_H
#define FLAM_MODEL_NODE_H

#include "src/map/field.h"
#include "src/map/prior.h"
#include "src/solver/graph.h"

struct node_factor {
    const struct conditional *conditionals; /* one for each prior_kind; must outlive the graph */
    int parent_count;
    int parts;
    double sigma_mps[FIELD_MAX_PARTS];
};

/* The variables: the node, the mean, then the parents. The factor points to both arguments. */
struct factor node_describe(const struct node_factor *node, const int *variables);

#endif
