/* The sockets that clients connect to: those that systemd passed, or else the configured ones. */
#ifndef FLAM_DAEMON_NET_LISTENERS_H
#define FLAM_DAEMON_NET_LISTENERS_H

#include "daemon/net/connection.h"
#include "daemon/net/peer.h"

enum {
    MAX_LISTENERS = 32
};

struct listener {
    union {
        uv_handle_t handle;
        uv_stream_t stream;
        uv_tcp_t tcp;
        uv_pipe_t pipe;
    };
    struct connections *connections;
    enum door door;
    char name[PEER_NAME_SIZE];
};

/* Zero it to begin. It must not move. */
struct listeners {
    struct listener items[MAX_LISTENERS];
    size_t count;
    uint16_t port; /* the one to give to remote clients; 0 if there is none */
};

/* Whatever it returns, listeners_close must follow. */
enum flam_code listeners_open(struct listeners *listeners, uv_loop_t *loop,
                              struct connections *connections, struct flam_error *error);

/* Logs each address, and what it asks of a client. */
void listeners_announce(const struct listeners *listeners, const struct config *config);

/* May be called twice. The loop must turn once more before their memory goes. */
void listeners_close(struct listeners *listeners);

#endif
