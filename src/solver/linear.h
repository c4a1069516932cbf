/*
 * A problem linearised at its present values: the cost, its gradient g, and H = JᵀJ + the
 * Gaussians' information. H is never formed. The weighted rows of J are kept without their zeros,
 * and are multiplied out straight into the fronts.
 */
#ifndef FLAM_SOLVER_LINEAR_H
#define FLAM_SOLVER_LINEAR_H

#include "src/solver/cholesky.h"
#include "src/solver/problem.h"

/* One of a factor's variables that is not held. */
struct slot {
    int unknown, column, size;
};

/* What one thread has to itself. */
struct linear_lane {
    /* One factor's evaluation */
    double *residual, *jacobian;

    /* The rows of J for the factors in this lane's fronts, with unknowns rising in each */
    ARRAY_OF(int) unknowns;
    ARRAY_OF(double) values;

    double *sum, *diagonal; /* this lane's part of a vector over the unknowns */
    int *front_rows;
    double cost;
    bool out_of_memory;
};

/* Where one factor's rows are. */
struct factor_rows {
    int lane;
    int first_slot, slot_count; /* with unknowns rising */
    int first_row;
    size_t first_entry;
};

struct linear {
    const struct problem *problem;
    const struct tree *tree;
    struct team *team;
    const int *first_unknown; /* of each variable; -1 if it is held */

    struct slot *slots;
    struct factor_rows *factors;
    int *row_length;
    struct lists terms_of_front; /* factors by their number, then Gaussians numbered after them */
    struct linear_lane lanes[TEAM_MAX_SIZE];

    int **gaussian_unknowns; /* for each number of each Gaussian; -1 if it is held */
    double *gaussian_in, *gaussian_out;

    double cost;
    double *gradient, *diagonal;
};

/* Borrows all its arguments. The tree's first cliques are the factors, then the Gaussians. */
bool linear_init(struct linear *linear, const struct problem *problem, const struct tree *tree,
                 const int *first_unknown, struct team *team, struct pool *pool);
void linear_free(struct linear *linear);

/* The most that linearising takes, beyond the pool. */
size_t linear_bytes(const struct linear *linear);

/* The cost at the present values, which may not be finite. The linearisation is left alone. */
double linear_cost(struct linear *linear);

/* Linearises at the present values. False if memory runs out. */
bool linear_update(struct linear *linear);

/* product = H x */
void linear_multiply(struct linear *linear, const double *x, double *product);

/* A cholesky_assembler, whose context is the linearisation. */
void linear_assemble(void *context, int f, const struct front_view *view, int lane);

#endif
