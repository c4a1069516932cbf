#include "client/web/listener.h"

#include <errno.h>
#include <net/if.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "proto/address.h"
#include "src/base/error.h"

enum {
    DEFAULT_PORT = 3527
};

static bool name_socket(struct listener *listener)
{
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    char host[INET6_ADDRSTRLEN + IF_NAMESIZE], port[sizeof "65535"];

    if (getsockname(listener->fd, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV) != 0)
        return false;
    snprintf(listener->address, sizeof listener->address,
             bound.ss_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host, port);
    return true;
}

static enum flam_code listen_on(struct listener *listener, const struct addrinfo *at,
                                bool has_token, struct flam_error *error)
{
    const int on = 1;

    listener->is_loopback = address_is_loopback(at->ai_addr);
    if (!listener->is_loopback && !has_token)
        return FAIL(error, FLAM_DENIED, "any address but loopback needs --access-token-file");

    listener->fd = socket(at->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener->fd < 0)
        return FAIL(error, FLAM_IO, "%s", strerror(errno));
    if (setsockopt(listener->fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(listener->fd, at->ai_addr, at->ai_addrlen) == 0 &&
        listen(listener->fd, SOMAXCONN) == 0 && name_socket(listener))
        return FLAM_OK;

    flam_error_set(error, FLAM_IO, "%s", strerror(errno));
    close(listener->fd);
    return FLAM_IO;
}

enum flam_code listener_open(struct listener *listener, const char *address, bool has_token,
                             struct flam_error *error)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    struct address parts;

    TRY(address_parse(address, DEFAULT_PORT, &parts, error));
    const int failure = getaddrinfo(parts.host, parts.port, &hints, &found);
    if (failure != 0)
        return FAIL(error, FLAM_INVALID, "cannot listen on %s: %s", address, gai_strerror(failure));

    const enum flam_code code = listen_on(listener, found, has_token, error);
    freeaddrinfo(found);
    return code == FLAM_OK ? FLAM_OK : flam_error_prefix(error, "cannot listen on %s", address);
}
