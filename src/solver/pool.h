/* Arrays that are allocated together, checked once and freed together. Zero a pool to begin. */
#ifndef FLAM_SOLVER_POOL_H
#define FLAM_SOLVER_POOL_H

#include <stdbool.h>
#include <stddef.h>

struct pool {
    struct {
        void **items;
        size_t count, capacity;
    } blocks;
    size_t bytes;
    bool failed; /* some request got NULL */
};

/* Returns zeroed memory, or NULL with pool->failed set. The count may be 0. */
void *pool_take(struct pool *pool, size_t count, size_t item_size);
void pool_free(struct pool *pool);

#define POOL_TAKE(pool, count, type) ((type *)pool_take(pool, (size_t)(count), sizeof(type)))

#endif
