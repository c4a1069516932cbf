/* The LAPACK routines in use, on the lower triangle of a column-major matrix. */
#ifndef FLAM_SOLVER_LAPACK_H
#define FLAM_SOLVER_LAPACK_H

#include <stdbool.h>

/* A = L Lᵀ, in place. False unless every pivot is finite and positive. */
bool lapack_cholesky(double *a, int n, int stride);

/* Turns L into A⁻¹, in place. */
void lapack_invert(double *l, int n, int stride);

#endif
