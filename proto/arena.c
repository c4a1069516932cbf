#include "proto/arena.h"

#include <stdlib.h>

#include "src/base/error.h"

/* Each piece is an allocation of its own, so that a sanitizer sees any step outside it. */
struct arena_piece {
    struct arena_piece *next;
    max_align_t data[];
};

void *arena_take(struct arena *arena, size_t count, size_t item_size)
{
    size_t bytes = 0;

    if (__builtin_mul_overflow(count, item_size, &bytes) ||
        __builtin_add_overflow(bytes, sizeof(struct arena_piece), &bytes) ||
        bytes > arena->budget_bytes - arena->used_bytes) {
        arena->failure = FLAM_LIMIT;
        return NULL;
    }

    struct arena_piece *piece = calloc(1, bytes);
    if (piece == NULL) {
        arena->failure = FLAM_NO_MEMORY;
        return NULL;
    }
    piece->next = arena->pieces;
    arena->pieces = piece;
    arena->used_bytes += bytes;
    return piece->data;
}

enum flam_code arena_check(const struct arena *arena, struct flam_error *error)
{
    if (arena->failure == FLAM_LIMIT)
        return FAIL(error, FLAM_LIMIT, "the message is over the decoded size limit of %zu bytes",
                    arena->budget_bytes);
    return arena->failure == FLAM_OK ? FLAM_OK : FAIL_NO_MEMORY(error);
}

void arena_clear(struct arena *arena)
{
    while (arena->pieces != NULL) {
        struct arena_piece *piece = arena->pieces;

        arena->pieces = piece->next;
        free(piece);
    }
    arena->used_bytes = 0;
    arena->failure = FLAM_OK;
}
