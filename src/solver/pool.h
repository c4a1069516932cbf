/* Arrays that are allocated together, checked once and freed together. Zero a pool to begin. */
#ifndef FLAM_SOLVER_POOL_H
#define FLAM_SOLVER_POOL_H

#include <stdbool.h>
#include <stddef.h>

/* A growing array, for src/base/array.h. */
#define ARRAY_OF(type)          \
    struct {                    \
        type *items;            \
        size_t count, capacity; \
    }

struct pool {
    ARRAY_OF(void *) blocks;
    size_t bytes;
    bool failed; /* some request got NULL */
};

/* Returns zeroed memory, or NULL with pool->failed set. The count may be 0. */
void *pool_take(struct pool *pool, size_t count, size_t item_size);
void pool_free(struct pool *pool);

/* For any large matrix, as pool_take does: faulting in small pages rivals the arithmetic. */
void pool_ask_for_huge_pages(void *block, size_t bytes);

#define POOL_TAKE(pool, count, type) ((type *)pool_take(pool, (size_t)(count), sizeof(type)))

#endif
