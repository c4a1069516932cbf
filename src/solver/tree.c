#include "src/solver/tree.h"

#include <assert.h>
#include <suitesparse/cs.h>

#include "src/solver/forest.h"
#include "src/solver/order.h"

/* Less work than this, a few milliseconds' worth, is done sooner than threads are started. */
#define WORK_FOR_THREADS 1e8

/* Numbers the fronts lane by lane, and depth first within a lane. Returns the new numbers. */
static int *number_fronts(const struct forest *forest, struct pool *scratch, struct tree *tree)
{
    int *number = POOL_TAKE(scratch, forest->count, int);
    const int *lane = forest_deal(forest, tree->lane_count, scratch);
    int *depth_first = scratch->failed ? NULL : cs_di_post(forest->parent, forest->count);
    if (depth_first == NULL)
        return NULL;

    int next = 0;
    for (int l = 0; l <= tree->lane_count; l++) {
        for (int i = 0; i < forest->count; i++)
            if (lane[depth_first[i]] == l)
                number[depth_first[i]] = next++;
        tree->lane_start[l + 1] = next;
    }
    cs_di_free(depth_first);
    return number;
}

static void link_fronts(const struct forest *forest, const int *number, struct tree *tree)
{
    for (int f = 0; f < forest->count; f++)
        tree->fronts[number[f]] = (struct front){
            .pivots = forest->pivots[f],
            .border = forest->border[f],
            .parent = forest->parent[f] < 0 ? -1 : number[forest->parent[f]],
            .child = -1,
            .sibling = -1,
        };
    for (int f = 0; f < tree->front_count; f++) {
        struct front *front = &tree->fronts[f];
        if (front->parent >= 0) {
            front->sibling = tree->fronts[front->parent].child;
            tree->fronts[front->parent].child = f;
        }
    }
}

static void place_panels(struct tree *tree, int *rows)
{
    for (int f = 0; f < tree->front_count; f++) {
        struct front *front = &tree->fronts[f];
        front->first = tree->unknown_count;
        front->rows = rows;
        front->panel_at = tree->panel_size;
        rows += front->border;
        tree->unknown_count += front->pivots;
        tree->panel_size += (size_t)front->pivots * (size_t)front_height(front);
        if (front_height(front) > tree->tallest)
            tree->tallest = front_height(front);
    }
}

static size_t update_size(const struct front *front)
{
    return (size_t)front->border * (size_t)front->border;
}

/*
 * A lane keeps its updates on two stacks, one for fronts at an odd depth. A front's children are
 * then on top of the other stack, and are popped without anything being moved.
 */
static void place_updates(struct tree *tree, int lane, const bool *odd)
{
    int begin = tree->lane_start[lane], end = tree->lane_start[lane + 1];
    size_t top[2] = {0, 0}, most[2] = {0, 0};
    for (int f = begin; f < end; f++) {
        struct front *front = &tree->fronts[f];
        front->update_at = top[odd[f]];
        top[odd[f]] += update_size(front);
        if (top[odd[f]] > most[odd[f]])
            most[odd[f]] = top[odd[f]];
        for (int c = front->child; c >= begin; c = tree->fronts[c].sibling)
            top[odd[c]] -= update_size(&tree->fronts[c]);
    }
    for (int f = begin; f < end; f++)
        tree->fronts[f].update_at += tree->update_size + (odd[f] ? most[0] : 0);
    tree->update_size += most[0] + most[1];
}

/*
 * A variable is in the border of every front on the way from one of its cliques to its own front.
 * `sequence` has the variables in their final order, so each border comes out sorted.
 */
static void list_borders(const struct pattern *pattern, const int *sequence, int *filled,
                         struct tree *tree)
{
    const struct lists *membership = &pattern->membership;
    for (int c = 0; c < pattern->cliques.count; c++)
        tree->front_of_clique[c] = -1;

    int unknown = 0;
    for (int k = 0; k < pattern->variable_count; k++) {
        int v = sequence[k], home = tree->front_of_variable[v], size = pattern->size[v];
        tree->first_unknown[v] = unknown;
        for (int i = membership->start[v]; i < membership->start[v + 1]; i++) {
            int *start = &tree->front_of_clique[membership->items[i]];
            if (*start < 0)
                *start = home;
            for (int f = *start; f != home; f = tree->fronts[f].parent) {
                int *rows = tree->fronts[f].rows;
                if (filled[f] > 0 && rows[filled[f] - 1] >= unknown)
                    break;
                for (int j = 0; j < size; j++)
                    rows[filled[f]++] = unknown + j;
            }
        }
        unknown += size;
    }
}

static bool lay_out(const struct pattern *pattern, const int *order, const struct forest *forest,
                    struct pool *scratch, struct pool *pool, struct tree *tree)
{
    int n = pattern->variable_count;
    size_t row_count = 0;
    for (int f = 0; f < forest->count; f++)
        row_count += (size_t)forest->border[f];
    int *rows = POOL_TAKE(pool, row_count, int);
    tree->front_count = forest->count;
    tree->fronts = POOL_TAKE(pool, forest->count, struct front);
    tree->first_unknown = POOL_TAKE(pool, n, int);
    tree->front_of_variable = POOL_TAKE(pool, n, int);
    tree->front_of_clique = POOL_TAKE(pool, pattern->cliques.count, int);
    bool *odd = POOL_TAKE(scratch, forest->count, bool);
    int *filled = POOL_TAKE(scratch, forest->count, int);
    int *front_in_order = POOL_TAKE(scratch, n, int);
    struct lists by_front = lists_take(scratch, forest->count, n);
    const int *number = number_fronts(forest, scratch, tree);
    if (number == NULL || pool->failed)
        return false;

    link_fronts(forest, number, tree);
    place_panels(tree, rows);
    for (int f = tree->front_count - 1; f >= 0; f--)
        odd[f] = tree->fronts[f].parent >= 0 && !odd[tree->fronts[f].parent];
    for (int lane = 0; lane <= tree->lane_count; lane++)
        place_updates(tree, lane, odd);

    for (int k = 0; k < n; k++) {
        front_in_order[k] = number[forest->front_of_variable[order[k]]];
        tree->front_of_variable[order[k]] = front_in_order[k];
    }
    lists_group(front_in_order, n, &by_front);
    for (int k = 0; k < n; k++)
        by_front.items[k] = order[by_front.items[k]];
    list_borders(pattern, by_front.items, filled, tree);
    return true;
}

bool tree_plan(const struct pattern *pattern, int threads, struct pool *pool, struct tree *tree)
{
    struct pool scratch = {0};
    struct forest forest;
    int *order = POOL_TAKE(&scratch, pattern->variable_count, int);
    bool ok = order != NULL && order_variables(pattern, order) &&
              forest_grow(pattern, order, &scratch, &forest);

    *tree = (struct tree){.lane_count = 1};
    for (int f = 0; ok && f < forest.count; f++)
        tree->work += forest_front_work(forest.pivots[f], forest.border[f]);
    if (threads > 1 && tree->work > WORK_FOR_THREADS)
        tree->lane_count = threads < TEAM_MAX_SIZE ? threads : TEAM_MAX_SIZE;

    ok = ok && lay_out(pattern, order, &forest, &scratch, pool, tree);
    pool_free(&scratch);
    return ok;
}

int tree_row(const struct front *front, int unknown)
{
    if (unknown < front->first + front->pivots)
        return unknown - front->first;
    int low = 0;
    for (int count = front->border; count > 1; count -= count / 2)
        if (front->rows[low + count / 2] <= unknown)
            low += count / 2;
    assert(front->border > 0 && front->rows[low] == unknown);
    return front->pivots + low;
}
