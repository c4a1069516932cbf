/* Dense symmetric positive definite matrices, row-major, through LAPACK. For any thread. */
#ifndef FLAM_SOLVER_DENSE_H
#define FLAM_SOLVER_DENSE_H

#include <stdbool.h>

/* Overwrites the lower triangle with L, where L Lᵀ = A. False if A is not finite and definite. */
bool dense_cholesky(double *a, int n);

/* Overwrites each of the `count` rows b of a count × n matrix with A⁻¹ b, given A's L. */
void dense_solve(const double *l, int n, double *rows, int count);

/* Reads the lower triangle, and overwrites both with A⁻¹. False as dense_cholesky is. */
bool dense_invert(double *a, int n);

#endif
