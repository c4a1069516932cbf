#include "tests/support/jacobian.h"

#include <float.h>
#include <math.h>

#include "src/base/error.h"
#include "src/solver/pool.h"

#define STEP 0x1p-15 /* a power of two, so that adding it is nearly always exact */
#define RELATIVE_TOLERANCE 1e-6
#define ROUNDING (64 * DBL_EPSILON) /* of a residual, as a share of the terms in it */

struct trial {
    const struct factor *factor;
    const double *const *x;
    int columns;
    double *residual, *jacobian;
    double *magnitude; /* of the terms in each residual, which sets its rounding error */
    double *moved, *difference;
};

/* The central difference of fourth order: (8 (f₁ − f₋₁) − (f₂ − f₋₂)) / 12h. */
static void differentiate(const struct trial *trial, double *value)
{
    static const double STEPS[] = {-2, -1, 1, 2}, WEIGHTS[] = {1, -8, 8, -1};
    const struct factor *factor = trial->factor;
    double saved = *value;

    for (int r = 0; r < factor->rows; r++)
        trial->difference[r] = 0;
    for (int k = 0; k < 4; k++) {
        *value = saved + STEPS[k] * STEP;
        factor->evaluate(factor->data, trial->x, trial->moved, NULL);
        for (int r = 0; r < factor->rows; r++)
            trial->difference[r] +=
                WEIGHTS[k] * (trial->moved[r] - trial->residual[r]) / (12 * STEP);
    }
    *value = saved;
}

static void measure_terms(const struct trial *trial, const int *sizes)
{
    const double *slope = trial->jacobian;
    for (int r = 0; r < trial->factor->rows; r++) {
        trial->magnitude[r] = fabs(trial->residual[r]);
        for (int v = 0; v < trial->factor->variable_count; v++)
            for (int i = 0; i < sizes[v]; i++)
                trial->magnitude[r] += fabs(*slope++) * fmax(fabs(trial->x[v][i]), 1);
    }
}

static enum flam_code compare(const struct trial *trial, double *const *values, const int *sizes,
                              struct flam_error *error)
{
    const struct factor *factor = trial->factor;
    factor->evaluate(factor->data, trial->x, trial->residual, trial->jacobian);
    factor->evaluate(factor->data, trial->x, trial->moved, NULL);
    measure_terms(trial, sizes);
    for (int r = 0; r < factor->rows; r++)
        if (!(fabs(trial->moved[r] - trial->residual[r]) <= ROUNDING * trial->magnitude[r]))
            return FAIL(error, FLAM_NUMERIC, "row %d is %.12g with the Jacobian and %.12g without",
                        r, trial->residual[r], trial->moved[r]);

    for (int v = 0, column = 0; v < factor->variable_count; v++) {
        for (int i = 0; i < sizes[v]; i++, column++) {
            differentiate(trial, &values[v][i]);
            for (int r = 0; r < factor->rows; r++) {
                double claimed = trial->jacobian[r * trial->columns + column];
                double found = trial->difference[r];
                double allowed =
                    RELATIVE_TOLERANCE * fabs(found) + ROUNDING * trial->magnitude[r] / STEP;
                if (!isfinite(allowed) || !(fabs(claimed - found) <= allowed))
                    return FAIL(error, FLAM_NUMERIC,
                                "row %d by number %d of variable %d is %.9g, but differences give "
                                "%.9g",
                                r, i, v, claimed, found);
            }
        }
    }
    return FLAM_OK;
}

enum flam_code jacobian_check(const struct factor *factor, double *const *values, const int *sizes,
                              struct flam_error *error)
{
    struct pool pool = {0};
    struct trial trial = {.factor = factor, .x = (const double *const *)values};
    for (int v = 0; v < factor->variable_count; v++)
        trial.columns += sizes[v];
    trial.jacobian = POOL_TAKE(&pool, factor->rows * trial.columns, double);
    trial.residual = POOL_TAKE(&pool, factor->rows, double);
    trial.magnitude = POOL_TAKE(&pool, factor->rows, double);
    trial.moved = POOL_TAKE(&pool, factor->rows, double);
    trial.difference = POOL_TAKE(&pool, factor->rows, double);

    enum flam_code code =
        pool.failed ? FAIL_NO_MEMORY(error) : compare(&trial, values, sizes, error);
    pool_free(&pool);
    return code;
}

static enum flam_code check_in_graph(const struct graph *graph, int index, struct flam_error *error)
{
    struct factor factor = graph_factor(graph, index);
    struct pool pool = {0};
    double **values = POOL_TAKE(&pool, factor.variable_count, double *);
    int *sizes = POOL_TAKE(&pool, factor.variable_count, int);
    for (int i = 0; !pool.failed && i < factor.variable_count; i++) {
        struct graph_variable variable = graph_variable(graph, factor.variables[i]);
        values[i] = variable.value;
        sizes[i] = variable.size;
    }

    enum flam_code code =
        pool.failed ? FAIL_NO_MEMORY(error) : jacobian_check(&factor, values, sizes, error);
    pool_free(&pool);
    return code;
}

enum flam_code jacobian_check_graph(const struct graph *graph, struct flam_error *error)
{
    for (int i = 0; i < graph_count(graph).factors; i++)
        if (check_in_graph(graph, i, error) != FLAM_OK)
            return flam_error_prefix(error, "factor %d", i);
    return FLAM_OK;
}
