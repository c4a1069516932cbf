/* Memory for messages: taken piece by piece within a budget, and given back all at once. */
#ifndef FLAM_PROTO_ARENA_H
#define FLAM_PROTO_ARENA_H

#include <stdbool.h>
#include <stddef.h>

/* Set the budget and zero the rest to begin. For one thread at a time. */
struct arena {
    size_t budget_bytes;
    size_t used_bytes;
    bool exhausted; /* something was refused for the budget's sake */
    struct arena_piece *pieces;
};

/* Zeroed and aligned for any type. NULL past the budget, or if memory runs out. */
void *arena_take(struct arena *arena, size_t count, size_t item_size);

/* Frees all that was taken. The arena may then be used again, or forgotten. */
void arena_clear(struct arena *arena);

#endif
