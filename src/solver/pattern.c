#include "src/solver/pattern.h"

#include <string.h>

struct lists lists_take(struct pool *pool, int count, int item_count)
{
    return (struct lists){count, POOL_TAKE(pool, count + 2, int), POOL_TAKE(pool, item_count, int)};
}

/* Leaves the start of list k in start[k + 1], from where filling the list moves it to its end. */
static void count_keys(const int *keys, int key_count, struct lists *lists)
{
    memset(lists->start, 0, (size_t)(lists->count + 2) * sizeof *lists->start);
    for (int i = 0; i < key_count; i++)
        if (keys[i] >= 0)
            lists->start[keys[i] + 2]++;
    for (int k = 0; k < lists->count; k++)
        lists->start[k + 2] += lists->start[k + 1];
}

void lists_transpose(const struct lists *lists, struct lists *result)
{
    count_keys(lists->items, lists->start[lists->count], result);
    for (int list = 0; list < lists->count; list++)
        for (int i = lists->start[list], end = lists->start[list + 1]; i < end; i++)
            result->items[result->start[lists->items[i] + 1]++] = list;
}

void lists_group(const int *keys, int key_count, struct lists *result)
{
    count_keys(keys, key_count, result);
    for (int i = 0; i < key_count; i++)
        if (keys[i] >= 0)
            result->items[result->start[keys[i] + 1]++] = i;
}
