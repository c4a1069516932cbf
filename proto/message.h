/*
 * Building messages in an arena. Each function returns NULL if the arena refuses, which may be
 * stored unchecked: one arena_check at the end finds it.
 */
#ifndef FLAM_PROTO_MESSAGE_H
#define FLAM_PROTO_MESSAGE_H

#include <string.h>

#include "flam/station.h"
#include "proto/arena.h"
#include "proto/flam.pb-c.h"

/* The first member of a message's initializer: (Flam__Span){MESSAGE_OF(span), .to_s = 1}. */
#define MESSAGE_OF(type) .base = PROTOBUF_C_MESSAGE_INIT(&flam__##type##__descriptor)

/* A shallow copy. */
void *message_copy(struct arena *arena, const void *message);

/* A copy that every protobuf library will accept as a string. */
char *message_text(struct arena *arena, const char *text);

/* A repeated field: for each of the items, the message that `put` makes of it. */
void *message_rows(struct arena *arena, const void *items, size_t count, size_t item_size,
                   void *(*put)(struct arena *arena, const void *item, const void *context),
                   const void *context);

/* Points to the text, which may be NULL. */
static inline ProtobufCBinaryData message_bytes(const char *text)
{
    return (ProtobufCBinaryData){text != NULL ? strlen(text) : 0, (uint8_t *)text};
}

static inline Flam__Span message_span(struct flam_span span)
{
    return (Flam__Span){MESSAGE_OF(span), .from_s = span.from_s, .to_s = span.to_s};
}

#endif
