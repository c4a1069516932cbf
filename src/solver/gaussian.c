#include "src/solver/gaussian.h"

#include <cblas.h>
#include <string.h>

struct gaussian gaussian_make(const struct terms *terms, const struct stored_gaussian *stored,
                              const int *first_unknown, struct pool *pool)
{
    struct gaussian gaussian = {
        .stored = stored,
        .values = POOL_TAKE(pool, stored->size, const double *),
        .unknowns = POOL_TAKE(pool, stored->size, int),
        .rows = POOL_TAKE(pool, stored->size, int),
        .in = POOL_TAKE(pool, stored->size, double),
        .out = POOL_TAKE(pool, stored->size, double),
    };
    const int *members = terms_members(terms, stored->clique);
    for (int i = 0, at = 0; !pool->failed && i < stored->clique.count; i++) {
        const struct graph_variable *variable = &terms->variables.items[members[i]];
        for (int j = 0; j < variable->size; j++, at++) {
            gaussian.values[at] = &variable->value[j];
            gaussian.unknowns[at] = variable->held ? -1 : first_unknown[members[i]] + j;
        }
    }
    return gaussian;
}

/* out = Λ in */
static void multiply(const struct gaussian *gaussian)
{
    int size = gaussian->stored->size;
    memset(gaussian->out, 0, (size_t)size * sizeof *gaussian->out);
    cblas_dsymv(CblasColMajor, CblasLower, size, 1, gaussian->stored->information, size,
                gaussian->in, 1, 1, gaussian->out, 1);
}

static void add_out(const struct gaussian *gaussian, double *sum)
{
    for (int i = 0; i < gaussian->stored->size; i++)
        if (gaussian->unknowns[i] >= 0)
            sum[gaussian->unknowns[i]] += gaussian->out[i];
}

double gaussian_evaluate(const struct gaussian *gaussian, double *gradient)
{
    const struct stored_gaussian *stored = gaussian->stored;
    for (int i = 0; i < stored->size; i++)
        gaussian->in[i] = *gaussian->values[i] - stored->mean[i];
    multiply(gaussian);
    if (gradient != NULL)
        add_out(gaussian, gradient);
    return cblas_ddot(stored->size, gaussian->in, 1, gaussian->out, 1) / 2;
}

void gaussian_add_diagonal(const struct gaussian *gaussian, double *diagonal)
{
    const struct stored_gaussian *stored = gaussian->stored;
    cblas_dcopy(stored->size, stored->information, stored->size + 1, gaussian->out, 1);
    add_out(gaussian, diagonal);
}

void gaussian_add_product(const struct gaussian *gaussian, const double *x, double *product)
{
    for (int i = 0; i < gaussian->stored->size; i++)
        gaussian->in[i] = gaussian->unknowns[i] < 0 ? 0 : x[gaussian->unknowns[i]];
    multiply(gaussian);
    add_out(gaussian, product);
}

void gaussian_assemble(const struct gaussian *gaussian, const struct front_view *view)
{
    int size = gaussian->stored->size, *rows = gaussian->rows;
    for (int i = 0; i < size; i++)
        rows[i] = gaussian->unknowns[i] < 0 ? -1 : view->row_of_unknown[gaussian->unknowns[i]];

    for (int j = 0; j < size; j++) {
        if (rows[j] < 0)
            continue;
        const double *information = gaussian->stored->information + (size_t)j * (size_t)size;
        double *column = front_column(view, rows[j]);
        for (int i = 0; i < size; i++)
            if (rows[i] >= rows[j])
                column[rows[i]] += information[i];
    }
}
