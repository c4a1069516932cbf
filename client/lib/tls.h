/* The client's side of TLS, on a non-blocking socket. */
#ifndef FLAM_CLIENT_TLS_H
#define FLAM_CLIENT_TLS_H

#include "client/lib/target.h"

/* A read with this much room takes a whole record, and leaves nothing that poll() cannot see. */
enum {
    TLS_RECORD_BYTES = 16384
};

struct tls;

/*
 * Shakes hands and checks the certificate: FLAM_DENIED if the target does not trust it. The socket
 * stays the caller's. `cancel_fd` is as for socket_await.
 */
enum flam_code tls_open(const struct target *target, int fd, int cancel_fd, struct tls **tls,
                        struct flam_error *error);

/* Accepts NULL. */
void tls_close(struct tls *tls);

/* As socket_read and socket_write. A write that moved nothing must be tried with the same bytes. */
enum flam_code tls_read(struct tls *tls, uint8_t *data, size_t size, size_t *count,
                        struct flam_error *error);
enum flam_code tls_write(struct tls *tls, const uint8_t *data, size_t size, size_t *count,
                         struct flam_error *error);

#endif
