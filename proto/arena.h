/* Memory for messages: taken piece by piece within a budget, and given back all at once. */
#ifndef FLAM_PROTO_ARENA_H
#define FLAM_PROTO_ARENA_H

#include "flam/base.h"

/* Set the budget and zero the rest to begin. For one thread at a time. */
struct arena {
    size_t budget_bytes;
    size_t used_bytes;
    enum flam_code failure; /* why a piece was refused, if any was */
    struct arena_piece *pieces;
};

/* Zeroed and aligned for any type. NULL past the budget, or if memory runs out. */
void *arena_take(struct arena *arena, size_t count, size_t item_size);

/* Fails if any piece was refused, so that a message can be built first and checked once. */
enum flam_code arena_check(const struct arena *arena, struct flam_error *error);

/* Frees all that was taken. The arena may then be used again, or forgotten. */
void arena_clear(struct arena *arena);

#endif
