#include "proto/message.h"

#include "src/base/text.h"

void *message_copy(struct arena *arena, const void *message)
{
    size_t size = ((const ProtobufCMessage *)message)->descriptor->sizeof_message;
    void *copy = arena_take(arena, 1, size);

    return copy != NULL ? memcpy(copy, message, size) : NULL;
}

char *message_text(struct arena *arena, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = arena_take(arena, size, 1);

    if (copy != NULL)
        flam_text_copy(copy, size, text);
    return copy;
}

void *message_rows(struct arena *arena, const void *items, size_t count, size_t item_size,
                   void *(*put)(struct arena *arena, const void *item, const void *context),
                   const void *context)
{
    void **rows = arena_take(arena, count, sizeof *rows);

    for (size_t i = 0; rows != NULL && i < count; i++)
        rows[i] = put(arena, (const char *)items + i * item_size, context);
    return rows;
}
