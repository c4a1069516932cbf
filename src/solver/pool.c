#include "src/solver/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "src/base/array.h"

enum {
    HUGE_PAGE = 2 << 20
};

void pool_ask_for_huge_pages(void *block, size_t bytes)
{
    size_t lead = -(uintptr_t)block % HUGE_PAGE;
    if (block != NULL && bytes >= lead + HUGE_PAGE)
        madvise((char *)block + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

void *pool_take(struct pool *pool, size_t count, size_t item_size)
{
    void *block = calloc(count > 0 ? count : 1, item_size);
    if (block == NULL || !ARRAY_PUSH(&pool->blocks, block)) {
        free(block);
        pool->failed = true;
        return NULL;
    }
    pool_ask_for_huge_pages(block, count * item_size);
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
