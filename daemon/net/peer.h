/* Naming the ends of a socket, for the log. */
#ifndef FLAM_DAEMON_NET_PEER_H
#define FLAM_DAEMON_NET_PEER_H

#include <uv.h>

enum {
    PEER_NAME_SIZE = 112
};

/* The stream's descriptor, or -1 once it is closing. */
int peer_socket(const uv_stream_t *stream);

/* "HOST:PORT", "[HOST]:PORT" or a path. Returns the port, or 0 if there is none. */
uint16_t peer_describe(const struct sockaddr_storage *address, char name[PEER_NAME_SIZE]);

/* The other end of a connected stream: its address, or the process behind a Unix socket. */
void peer_name(const uv_stream_t *stream, char name[PEER_NAME_SIZE]);

#endif
