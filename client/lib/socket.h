/* Non-blocking stream sockets. */
#ifndef FLAM_CLIENT_SOCKET_H
#define FLAM_CLIENT_SOCKET_H

#include "client/lib/target.h"

/* Tries each of the target's addresses. `cancel_fd` is as for socket_await. */
enum flam_code socket_connect(const struct target *target, int cancel_fd, int *fd,
                              struct flam_error *error);

/*
 * Waits for poll() events. FLAM_UNAVAILABLE at the deadline, and FLAM_CANCELLED if `cancel_fd`,
 * which may be -1, is readable.
 */
enum flam_code socket_await(int fd, short events, int cancel_fd, double deadline_s,
                            struct flam_error *error);

/* Whether the peer of a TCP socket has a loopback address. */
bool socket_is_loopback(int fd);

/* Bytes that were written, and that the peer's system has not yet confirmed. */
size_t socket_unconfirmed_bytes(int fd);

/* Neither blocks: a count of 0 means not now. The end of the stream is a failure. */
enum flam_code socket_read(int fd, uint8_t *data, size_t size, size_t *count,
                           struct flam_error *error);
enum flam_code socket_write(int fd, const uint8_t *data, size_t size, size_t *count,
                            struct flam_error *error);

#endif
