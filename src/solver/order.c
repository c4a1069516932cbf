#include "src/solver/order.h"

#include <stdlib.h>
#include <suitesparse/cs.h>

#include "src/base/array.h"

/* A clique of more variables than this is not written out as edges, but simply goes last. */
enum {
    WIDE_CLIQUE = 48
};

bool order_variables(const struct pattern *pattern, int *order)
{
    const struct lists *cliques = &pattern->cliques, *membership = &pattern->membership;
    int n = pattern->variable_count;
    struct {
        int *items;
        size_t count, capacity;
    } edges = {0};
    struct pool pool = {0};
    int *start = POOL_TAKE(&pool, n + 1, int);
    int *seen = POOL_TAKE(&pool, n, int);
    int *stage = POOL_TAKE(&pool, n, int);
    bool ok = !pool.failed;

    for (int v = 0; ok && v < n; v++) {
        ok = ARRAY_RESERVE(&edges, edges.count + n);
        for (int i = membership->start[v]; ok && i < membership->start[v + 1]; i++) {
            const int *span = &cliques->start[membership->items[i]];
            if (span[1] - span[0] > WIDE_CLIQUE) {
                stage[v] = 1;
                continue;
            }
            for (int j = span[0]; j < span[1]; j++) {
                int other = cliques->items[j];
                if (other < v && seen[other] != v) {
                    seen[other] = v;
                    edges.items[edges.count++] = other;
                }
            }
        }
        start[v + 1] = (int)edges.count;
        if (pattern->last[v])
            stage[v] = 2;
    }

    cs_di upper = {
        .nzmax = (int)edges.count, .m = n, .n = n, .p = start, .i = edges.items, .nz = -1};
    int *by_degree = ok && n > 0 ? cs_di_amd(1, &upper) : NULL;
    for (int s = 0; by_degree != NULL && s <= 2; s++)
        for (int i = 0; i < n; i++)
            if (stage[by_degree[i]] == s)
                *order++ = by_degree[i];

    ok = by_degree != NULL || n == 0;
    cs_di_free(by_degree);
    free(edges.items);
    pool_free(&pool);
    return ok;
}
