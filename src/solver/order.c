#include "src/solver/order.h"

#include <stdlib.h>
#include <suitesparse/cs.h>

#include "src/base/array.h"
#include "src/solver/thin.h"

/* The variables that thinning left, renumbered, and the upper triangle of their adjacency. */
struct core {
    int count;
    int *variable; /* of each number */
    int *number;   /* of each variable; -1 if it is gone */
    int *start;
    ARRAY_OF(int) edges;
};

static bool list_edges(const struct pattern *rest, struct pool *pool, struct core *core)
{
    const struct lists *cliques = &rest->cliques, *membership = &rest->membership;
    int *seen_by = POOL_TAKE(pool, core->count, int);
    core->start = POOL_TAKE(pool, core->count + 1, int);

    for (int k = 0; k < core->count; k++) {
        int v = core->variable[k];
        if (pool->failed || !ARRAY_RESERVE(&core->edges, core->edges.count + (size_t)k))
            return false;
        for (int i = membership->start[v]; i < membership->start[v + 1]; i++) {
            const int *span = &cliques->start[membership->items[i]];
            for (int j = span[0]; j < span[1]; j++) {
                int other = core->number[cliques->items[j]];
                if (other < k && seen_by[other] != k) {
                    seen_by[other] = k;
                    core->edges.items[core->edges.count++] = other;
                }
            }
        }
        core->start[k + 1] = (int)core->edges.count;
    }
    return true;
}

/* Approximate minimum degree. Moving the `last` variables to the end adds no fill among the rest.
 */
static bool order_core(const struct pattern *rest, const struct core *core, int *order)
{
    cs_di upper = {
        .nzmax = (int)core->edges.count,
        .m = core->count,
        .n = core->count,
        .p = core->start,
        .i = core->edges.items,
        .nz = -1,
    };
    int *by_degree = cs_di_amd(1, &upper);
    if (by_degree == NULL)
        return false;
    for (int last = 0; last <= 1; last++)
        for (int k = 0; k < core->count; k++)
            if (rest->last[core->variable[by_degree[k]]] == last)
                *order++ = core->variable[by_degree[k]];
    cs_di_free(by_degree);
    return true;
}

bool order_variables(const struct pattern *pattern, int *order)
{
    int n = pattern->variable_count;
    struct pool pool = {0};
    struct pattern rest;
    struct core core = {.variable = POOL_TAKE(&pool, n, int), .number = POOL_TAKE(&pool, n, int)};
    int thinned = thin_pattern(pattern, order, &pool, &rest);

    bool ok = thinned >= 0;
    if (ok && thinned < n) {
        for (int k = 0; k < thinned; k++)
            core.number[order[k]] = -1;
        for (int v = 0; v < n; v++) {
            if (core.number[v] == 0) {
                core.number[v] = core.count;
                core.variable[core.count++] = v;
            }
        }
        ok = list_edges(&rest, &pool, &core) && order_core(&rest, &core, order + thinned);
    }
    free(core.edges.items);
    pool_free(&pool);
    return ok;
}
