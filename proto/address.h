/* Network addresses, as users write them and as sockets hold them. */
#ifndef FLAM_PROTO_ADDRESS_H
#define FLAM_PROTO_ADDRESS_H

#include <sys/socket.h>

#include "flam/base.h"

/* The two strings that getaddrinfo takes. */
struct address {
    char host[256];
    char port[6];
};

/* Reads HOST, HOST:PORT, IPV6, [IPV6] or [IPV6]:PORT. The port may be 0. */
enum flam_code address_parse(const char *text, uint16_t default_port, struct address *address,
                             struct flam_error *error);

/* True for 127.0.0.0/8, also when mapped into IPv6, and for ::1. */
bool address_is_loopback(const struct sockaddr *address);

#endif
