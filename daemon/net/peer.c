#include "daemon/net/peer.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/un.h>

int peer_socket(const uv_stream_t *stream)
{
    uv_os_fd_t fd;

    return uv_fileno((const uv_handle_t *)stream, &fd) == 0 ? fd : -1;
}

uint16_t peer_describe(const struct sockaddr_storage *address, char name[PEER_NAME_SIZE])
{
    const bool six = address->ss_family == AF_INET6;
    char host[INET6_ADDRSTRLEN];

    if (address->ss_family == AF_UNIX) {
        const struct sockaddr_un *local = (const struct sockaddr_un *)address;

        snprintf(name, PEER_NAME_SIZE, "%.*s", (int)sizeof local->sun_path, local->sun_path);
        return 0;
    }
    if (uv_ip_name((const struct sockaddr *)address, host, sizeof host) != 0) {
        snprintf(name, PEER_NAME_SIZE, "an unknown address");
        return 0;
    }

    /* Both families keep the port in the same place. */
    struct sockaddr_in four;

    memcpy(&four, address, sizeof four);

    const uint16_t port = ntohs(four.sin_port);

    snprintf(name, PEER_NAME_SIZE, "%s%s%s:%u", six ? "[" : "", host, six ? "]" : "", port);
    return port;
}

void peer_name(const uv_stream_t *stream, char name[PEER_NAME_SIZE])
{
    struct sockaddr_storage address = {0};
    struct ucred process = {0};
    socklen_t size = stream->type == UV_TCP ? sizeof address : sizeof process;

    if (stream->type == UV_TCP) {
        getpeername(peer_socket(stream), (struct sockaddr *)&address, &size);
        peer_describe(&address, name);
    } else {
        getsockopt(peer_socket(stream), SOL_SOCKET, SO_PEERCRED, &process, &size);
        snprintf(name, PEER_NAME_SIZE, "local process %ld", (long)process.pid);
    }
}
