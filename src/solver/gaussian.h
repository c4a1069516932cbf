/* A dense Gaussian term: ½ (x − mean)ᵀ Λ (x − mean), over the system's numbering of unknowns. */
#ifndef FLAM_SOLVER_GAUSSIAN_H
#define FLAM_SOLVER_GAUSSIAN_H

#include "src/solver/front.h"
#include "src/solver/terms.h"

/* For one thread at a time. Each array has an entry for every number of the term. */
struct gaussian {
    const struct stored_gaussian *stored;
    const double **values;
    int *unknowns; /* -1 for a number that is held */
    int *rows;
    double *in, *out;
};

/* `first_unknown` has an entry for each variable. Check the pool before using the result. */
struct gaussian gaussian_make(const struct terms *terms, const struct stored_gaussian *stored,
                              const int *first_unknown, struct pool *pool);

/* Returns the cost at the present values, and adds to the gradient unless that is NULL. */
double gaussian_evaluate(const struct gaussian *gaussian, double *gradient);

/* These add Λ's diagonal, Λ x, and Λ itself. */
void gaussian_add_diagonal(const struct gaussian *gaussian, double *diagonal);
void gaussian_add_product(const struct gaussian *gaussian, const double *x, double *product);
void gaussian_assemble(const struct gaussian *gaussian, const struct front_view *view);

#endif
