#include "src/solver/pattern.h"

/* Leaves the start of list k in start[k + 1], from where filling the list moves it to its end. */
static bool make_room(const int *keys, int count, int range, struct pool *pool, struct lists *lists)
{
    lists->count = range;
    lists->start = POOL_TAKE(pool, range + 2, int);
    lists->items = POOL_TAKE(pool, count, int);
    if (pool->failed)
        return false;
    for (int i = 0; i < count; i++)
        if (keys[i] >= 0)
            lists->start[keys[i] + 2]++;
    for (int k = 0; k < range; k++)
        lists->start[k + 2] += lists->start[k + 1];
    return true;
}

bool lists_transpose(const struct lists *lists, int range, struct pool *pool, struct lists *result)
{
    if (!make_room(lists->items, lists->start[lists->count], range, pool, result))
        return false;
    for (int list = 0; list < lists->count; list++)
        for (int i = lists->start[list]; i < lists->start[list + 1]; i++)
            result->items[result->start[lists->items[i] + 1]++] = list;
    return true;
}

bool lists_group(const int *keys, int count, int range, struct pool *pool, struct lists *result)
{
    if (!make_room(keys, count, range, pool, result))
        return false;
    for (int i = 0; i < count; i++)
        if (keys[i] >= 0)
            result->items[result->start[keys[i] + 1]++] = i;
    return true;
}
