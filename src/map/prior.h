/*
 * The map's smoothness prior: a Gaussian process over the nodes, mostly free of divergence, made
 * sparse by conditioning each node on a few that came before it (Vecchia's approximation). A new
 * node then says nothing about the old ones, so the map can grow anywhere. Pure functions.
 */
#ifndef FLAM_MAP_PRIOR_H
#define FLAM_MAP_PRIOR_H

enum {
    PRIOR_PARENTS = 12,
    PRIOR_REACH_CELLS = 3,
};

/* A tide fills and drains, so it diverges more than a steady current does. */
enum prior_kind {
    PRIOR_STEADY,
    PRIOR_TIDAL,
    PRIOR_KINDS
};

static inline enum prior_kind prior_kind_of(int part)
{
    return part == 0 ? PRIOR_STEADY : PRIOR_TIDAL;
}

/* From one node to another, in cells. */
struct offset {
    int east, north;
};

/* The correlation of two nodes' (north, east) values. */
void prior_kernel(enum prior_kind kind, struct offset offset, double correlation[2][2]);

/* At unit variance and zero mean, whitening × (node − Σ weights × parent) is standard normal. */
struct conditional {
    double whitening[2][2];
    double weights[PRIOR_PARENTS][2][2];
};

/* The offsets run from the node to its parents, and are all different. */
void prior_condition(enum prior_kind kind, const struct offset *parents, int count,
                     struct conditional *conditional);

#endif
