/* The chart's listening socket. */
#ifndef FLAM_WEB_LISTENER_H
#define FLAM_WEB_LISTENER_H

#include "flam/base.h"

enum {
    LISTENER_ADDRESS_SIZE = 96
};

struct listener {
    int fd;
    bool is_loopback;
    char address[LISTENER_ADDRESS_SIZE]; /* numeric, with the port that was picked */
};

/*
 * Listens on HOST:PORT. Without `has_token` it refuses any address but loopback, before binding.
 * After a success, the caller owns the descriptor.
 */
enum flam_code listener_open(struct listener *listener, const char *address, bool has_token,
                             struct flam_error *error);

#endif
