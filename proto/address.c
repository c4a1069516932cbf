#include "proto/address.h"

#include <ctype.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/error.h"

/* Returns what follows the host, or NULL if a bracket is left open. */
static const char *find_host(const char *text, const char **host, size_t *length)
{
    bool bracketed = text[0] == '[';
    bool bare_ipv6 = strchr(text, ':') != strrchr(text, ':');

    *host = text + bracketed;
    *length = strcspn(*host, bracketed ? "]" : bare_ipv6 ? "" : ":");
    if (bracketed && (*host)[*length] != ']')
        return NULL;
    return *host + *length + bracketed;
}

enum flam_code address_parse(const char *text, uint16_t default_port, struct address *address,
                             struct flam_error *error)
{
    const char *host;
    size_t length;
    const char *rest = find_host(text, &host, &length);
    unsigned long port = default_port;

    if (rest != NULL && rest[0] == ':' && isdigit((unsigned char)rest[1])) {
        char *end;

        port = strtoul(rest + 1, &end, 10);
        rest = end;
    }
    if (rest == NULL || rest[0] != '\0' || length == 0 || length >= sizeof address->host ||
        port > UINT16_MAX || strchr(text, '/') != NULL)
        return FAIL(error, FLAM_INVALID, "\"%s\" is not HOST, HOST:PORT or [IPV6]:PORT", text);
    memcpy(address->host, host, length);
    address->host[length] = '\0';
    snprintf(address->port, sizeof address->port, "%u", (uint16_t)port);
    return FLAM_OK;
}

bool address_is_loopback(const struct sockaddr *address)
{
    enum {
        MAPPED_IPV4_OFFSET = 12
    };

    if (address->sa_family == AF_INET) {
        const struct in_addr *v4 = &((const struct sockaddr_in *)address)->sin_addr;

        return ntohl(v4->s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    }
    if (address->sa_family == AF_INET6) {
        const struct in6_addr *v6 = &((const struct sockaddr_in6 *)address)->sin6_addr;

        return IN6_IS_ADDR_LOOPBACK(v6) ||
               (IN6_IS_ADDR_V4MAPPED(v6) && v6->s6_addr[MAPPED_IPV4_OFFSET] == IN_LOOPBACKNET);
    }
    return false;
}
