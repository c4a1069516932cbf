/*
 * The map as it is queried: nodes on a grid without bounds, and the covariance of the current on a
 * lattice of half cells. It belongs to one thread, unless nobody changes it.
 *
 * A node holds a (north, east) pair for each part of the flow: the steady part first, then the
 * cosine and the sine part of each tide.
 */
#ifndef FLAM_MAP_FIELD_H
#define FLAM_MAP_FIELD_H

#include "src/base/vector.h"
#include "src/map/basis.h"

enum {
    FIELD_MAX_PARTS = 1 + 2 * FLAM_MAX_TIDES,
    FIELD_MAX_SIZE = 2 * FIELD_MAX_PARTS,
    FIELD_LATTICE = 4, /* a site's points: its corner, then half a cell east, north, and both */
};

/* A grid point, and the cell to its north-east. Every cell that a node reaches into has one. */
struct site {
    int32_t east, north; /* in cells */
    bool has_node;
    bool has_marginals;
    bool visited; /* a vehicle measured the current in the cell */
};

struct field {
    double cell_m;
    enum flam_basis basis;
    int parts;
    double tide_rad_per_s[FLAM_MAX_TIDES];

    /* Where there are no nodes, the current is the mean, give or take each part's variance. */
    double mean[FIELD_MAX_SIZE];
    double mean_covariance[FIELD_MAX_SIZE * FIELD_MAX_SIZE];
    double variance[FIELD_MAX_PARTS];

    size_t node_count;
    size_t count, capacity;
    struct site *sites;
    double *values;   /* field_size numbers for each site */
    float *marginals; /* field_marginal_size numbers for each lattice point of each site */
    int32_t *table;   /* open addressing, twice the capacity: a site's index, or -1 */
};

static inline int field_size(const struct field *field)
{
    return 2 * field->parts;
}

/* The covariance of what known nodes give the point, then the weight that the others have. */
static inline size_t field_marginal_size(const struct field *field)
{
    return (size_t)field_size(field) * (size_t)field_size(field) + 1;
}

static inline double *field_value(const struct field *field, int site)
{
    return &field->values[(size_t)site * (size_t)field_size(field)];
}

static inline float *field_marginal(const struct field *field, int site, int point)
{
    return &field->marginals[((size_t)site * FIELD_LATTICE + (size_t)point) *
                             field_marginal_size(field)];
}

void field_init(struct field *field, const struct flam_settings *settings);
void field_free(struct field *field);

/* False if memory runs out; the copy is to be freed either way. */
bool field_copy(struct field *copy, const struct field *field);

/* Makes room for `count` sites and indexes those there are. False if memory runs out. */
bool field_reserve(struct field *field, size_t count);
void field_index(struct field *field);

/* A site's index, or -1. */
int field_find(const struct field *field, int east, int north);

/* Adds a node of zeros, and the sites around it; all values may move. -1 if memory runs out. */
int field_add_node(struct field *field, int east, int north);

/* The cell that holds a place; false if the place is too far off to number one. */
bool field_cell(const struct field *field, double complex place_m, int *east, int *north);

/* The sites of a cell's patch, in the basis's order, with -1 where there is no node. */
void field_patch(const struct field *field, int east, int north, int sites[BASIS_MAX_NODES]);

/* The weight of each part at a time. */
void field_phases(const struct field *field, double time_s, double phases[FIELD_MAX_PARTS]);

/* The current, with the parts weighted by `phases`. Missing nodes stand at the mean. */
double complex field_current(const struct field *field, double complex place_m,
                             const double *phases);

/* Its sigmas, as (north, east). */
double complex field_sigma(const struct field *field, double complex place_m, const double *phases);

/* Variances per axis, over all tidal phases: of the current about its mean, and of that mean. */
double field_spread_mps2(const struct field *field);
double field_mean_doubt_mps2(const struct field *field);

/* Whether a vehicle has measured in the place's cell, or in one that touches it. */
bool field_measured(const struct field *field, double complex place_m);

#endif
