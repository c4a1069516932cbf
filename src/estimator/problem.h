/*
 * An estimator's windows as a graph: the first `graph_legs` legs of each vehicle, the priors of the
 * loose nodes, and the part of the summary that those touch. While a problem exists the graph
 * points into the estimator, which must not change otherwise. One problem at a time.
 */
#ifndef FLAM_ESTIMATOR_PROBLEM_H
#define FLAM_ESTIMATOR_PROBLEM_H

#include "src/estimator/estimator.h"
#include "src/solver/graph.h"

struct unknown {
    struct block *block;
    double *value;
    int size;
};

/* Some rows of a factor, and the share of their variance that one noise level makes. */
struct noise_use {
    int factor, first_row, rows;
    struct level *level;
    double share;
};

struct problem {
    struct flam_estimator *estimator;
    struct graph *graph;
    bool out_of_memory;
    struct {
        struct unknown *items; /* by their number in the graph */
        size_t count, capacity;
    } unknowns;
    struct {
        struct noise_use *items; /* by rising factor */
        size_t count, capacity;
    } uses;
    struct excerpt excerpt; /* the unknowns that are in the summary, in their order */
};

struct problem_options {
    struct graph_limits limits;
    bool map_marginals;        /* whether the covariance of every patch will be asked for */
    const struct field *guess; /* for new nodes, or NULL */
};

/* Grows the map under the legs first. Free the problem whatever the result. */
enum flam_code problem_build(struct problem *problem, struct flam_estimator *estimator,
                             const struct problem_options *options, struct flam_error *error);
void problem_free(struct problem *problem);

/* The prior on each part of the map's mean. */
double problem_mean_sigma_mps(int part);

/* For the code that adds factors. */

/* The block's variable, added to the graph if this is its first use. */
int problem_variable(struct problem *problem, struct block *block, double *value, int size);
int problem_node(struct problem *problem, int site);

void problem_use_noise(struct problem *problem, struct noise_use use);

#endif
