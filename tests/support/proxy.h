/* A bad link: a loopback proxy, on a thread of its own, that carries one connection at a time. */
#ifndef FLAM_TESTS_PROXY_H
#define FLAM_TESTS_PROXY_H

#include <stdbool.h>
#include <stddef.h>

enum proxy_way {
    PROXY_UP, /* to the daemon */
    PROXY_DOWN,
};

/* What happens to a connection. Zero it for a perfect link. */
struct proxy_fault {
    bool cuts; /* once `after_bytes` have gone one way */
    enum proxy_way way;
    size_t after_bytes;
    bool silently; /* from then on it swallows everything, and does not hang up */

    size_t bytes_per_s; /* each way; 0 for no limit */
};

struct proxy;

struct proxy *proxy_start(int daemon_port);
void proxy_stop(struct proxy *proxy);

/* "127.0.0.1:PORT" */
const char *proxy_address(const struct proxy *proxy);

/* For every connection that is accepted from now on. */
void proxy_set_fault(struct proxy *proxy, struct proxy_fault fault);

#endif
