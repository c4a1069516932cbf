/* The server's side of TLS, from buffer to buffer. For the loop's thread. */
#ifndef FLAM_DAEMON_NET_TLS_H
#define FLAM_DAEMON_NET_TLS_H

#include "daemon/certificate.h"
#include "proto/frame.h"

/* The first byte of a handshake. No frame can begin with it: it would be 352 MiB long. */
enum {
    TLS_FIRST_BYTE = 0x16
};

struct tls;

/* Every later call, even one that fails, may append bytes for the peer to `wire`. */
enum flam_code tls_create(struct certificate *certificate, struct frame_bytes *wire,
                          struct tls **tls, struct flam_error *error);

/* Accepts NULL. */
void tls_destroy(struct tls *tls);

/* Takes all of the peer's bytes, and appends what they decrypt to. *closed means no more will. */
enum flam_code tls_receive(struct tls *tls, const uint8_t *data, size_t size,
                           struct frame_bytes *plain, bool *closed, struct flam_error *error);

/* False if the handshake is not done, or if memory runs out. */
bool tls_send(struct tls *tls, const uint8_t *data, size_t size);

void tls_shut_down(struct tls *tls);

#endif
