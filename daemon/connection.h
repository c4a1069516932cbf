/*
 * The sockets of clients: each joins a stream, perhaps through TLS, to a session. Connections free
 * themselves once closed. Everything here is for the loop's thread.
 */
#ifndef FLAM_DAEMON_CONNECTION_H
#define FLAM_DAEMON_CONNECTION_H

#include "daemon/service.h"
#include "daemon/session.h"

enum {
    /* Beyond max-connections: for those being turned away, and for local operators. */
    SPARE_CONNECTIONS = 64,
    READ_BYTES = 64 << 10,
};

struct connection;

/* Set the service and zero the rest to begin. Once it is empty, the holder frees `items`. */
struct connections {
    struct service *service;
    struct connection **items;
    size_t count, capacity;
    size_t admitted; /* within the limit, and not yet hung up on */
    uint8_t scratch[READ_BYTES];
};

/* Takes the client that a listener has waiting. */
void connections_accept(struct connections *connections, uv_stream_t *listener, enum door door);

/* Enforces the limits of time and memory. Call it several times a second. */
void connections_tick(struct connections *connections);

#endif
