/* Bytes on their way through a connection. */
#ifndef FLAM_DAEMON_NET_BUFFER_H
#define FLAM_DAEMON_NET_BUFFER_H

#include <stdlib.h>
#include <string.h>

#include "proto/frame.h"
#include "src/base/array.h"

/* False if memory runs out. */
static inline bool buffer_append(struct frame_bytes *buffer, const void *data, size_t size)
{
    if (size == 0)
        return true;
    if (!ARRAY_RESERVE(buffer, buffer->count + size))
        return false;
    memcpy(buffer->items + buffer->count, data, size);
    buffer->count += size;
    return true;
}

static inline void buffer_free(struct frame_bytes *buffer)
{
    free(buffer->items);
    *buffer = (struct frame_bytes){0};
}

#endif
