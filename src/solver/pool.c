#include "src/solver/pool.h"

#include <stdlib.h>

#include "src/base/array.h"

void *pool_take(struct pool *pool, size_t count, size_t item_size)
{
    void *block = calloc(count > 0 ? count : 1, item_size);
    if (block == NULL || !ARRAY_PUSH(&pool->blocks, block)) {
        free(block);
        pool->failed = true;
        return NULL;
    }
    pool->bytes += count * item_size;
    return block;
}

void pool_free(struct pool *pool)
{
    for (size_t i = 0; i < pool->blocks.count; i++)
        free(pool->blocks.items[i]);
    free(pool->blocks.items);
    *pool = (struct pool){0};
}
