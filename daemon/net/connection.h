/*
 * The sockets of clients: each joins a stream, perhaps through TLS, to a session. Connections free
 * themselves once closed. Everything here is for the loop's thread.
 */
#ifndef FLAM_DAEMON_NET_CONNECTION_H
#define FLAM_DAEMON_NET_CONNECTION_H

#include "daemon/service.h"
#include "daemon/session.h"

enum {
    /* Beyond max-connections: for those being turned away, and for local operators. */
    SPARE_CONNECTIONS = 64,
    READ_BYTES = 64 << 10,
};

struct connection {
    union {
        uv_handle_t handle;
        uv_stream_t stream;
        uv_tcp_t tcp;
        uv_pipe_t pipe;
    };
    struct connections *all;
    size_t index;
    struct session *session;
    struct tls *tls;
    bool admitted;         /* within max-connections */
    bool heard, at_end;    /* the peer has sent its first byte; its last */
    bool hanging_up, shut; /* the session has ended; our last byte has gone too */
    bool reading, pumping;

    struct frame_bytes input; /* decrypted, and taken by the session up to `taken` */
    size_t taken;
    struct frame_bytes output;  /* waiting behind what is being written */
    struct frame_bytes writing; /* empty unless `write` is in use */
    uv_write_t write;

    double opened_s, heard_s, hung_up_s;
    double moved_s;   /* when its output last was empty, or got shorter */
    size_t unwritten; /* at the last patrol */
};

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

/* Drops whatever is unsent. The connection stays in the list until the loop's next turn. */
void connection_close(struct connection *connection);
bool connection_is_closing(const struct connection *connection);

void connection_refuse_as_too_many(struct connection *connection);

#endif
