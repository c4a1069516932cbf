#include "client/lib/socket.h"

#include <errno.h>
#include <linux/sockios.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "client/lib/deadline.h"
#include "src/base/array.h"
#include "src/base/error.h"

static enum flam_code fail_with(int cause, struct flam_error *error)
{
    return FAIL(error, FLAM_UNAVAILABLE, "%s", strerror(cause));
}

enum flam_code socket_await(int fd, short events, int cancel_fd, double deadline_s,
                            struct flam_error *error)
{
    struct pollfd watched[] = {{.fd = fd, .events = events}, {.fd = cancel_fd, .events = POLLIN}};

    do {
        if (poll(watched, COUNT_OF(watched), deadline_poll_ms(deadline_s)) < 0 && errno != EINTR)
            return fail_with(errno, error);
        if (watched[1].revents != 0)
            return FAIL(error, FLAM_CANCELLED, "cancelled");
        if (watched[0].revents != 0)
            return FLAM_OK;
    } while (clock_steady_s() < deadline_s);
    return fail_with(ETIMEDOUT, error);
}

static enum flam_code reach(int fd, const struct addrinfo *address, int cancel_fd,
                            double deadline_s, struct flam_error *error)
{
    int cause = connect(fd, address->ai_addr, address->ai_addrlen) == 0 ? 0 : errno;
    socklen_t size = sizeof cause;

    if (cause == EINPROGRESS) {
        TRY(socket_await(fd, POLLOUT, cancel_fd, deadline_s, error));
        if (getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &size) != 0)
            cause = errno;
    }
    if (cause == EACCES && address->ai_family == AF_UNIX)
        return FAIL(error, FLAM_DENIED,
                    "this user may not open the socket; use sudo, or join its group");
    return cause == 0 ? FLAM_OK : fail_with(cause, error);
}

static enum flam_code connect_to(const struct addrinfo *address, int cancel_fd, double deadline_s,
                                 int *fd, struct flam_error *error)
{
    *fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (*fd < 0)
        return fail_with(errno, error);

    /* Frames are written whole, so there is nothing to gain by holding one back. */
    if (address->ai_family != AF_UNIX)
        setsockopt(*fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));

    enum flam_code code = reach(*fd, address, cancel_fd, deadline_s, error);
    if (code != FLAM_OK) {
        close(*fd);
        *fd = -1;
    }
    return code;
}

static enum flam_code connect_tcp(const struct target *target, int cancel_fd, int *fd,
                                  struct flam_error *error)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *addresses;
    int cause = getaddrinfo(target->address.host, target->address.port, &hints, &addresses);

    if (cause != 0)
        return FAIL(error, FLAM_UNAVAILABLE, "%s", gai_strerror(cause));

    enum flam_code code = FLAM_UNAVAILABLE;
    for (const struct addrinfo *address = addresses; address != NULL && code == FLAM_UNAVAILABLE;
         address = address->ai_next)
        code = connect_to(address, cancel_fd, clock_steady_s() + target->timeout_s, fd, error);
    freeaddrinfo(addresses);
    return code;
}

enum flam_code socket_connect(const struct target *target, int cancel_fd, int *fd,
                              struct flam_error *error)
{
    if (target->address.host[0] != '\0')
        return connect_tcp(target, cancel_fd, fd, error);

    struct sockaddr_un path = {.sun_family = AF_UNIX};
    const struct addrinfo address = {
        .ai_family = AF_UNIX,
        .ai_addr = (struct sockaddr *)&path,
        .ai_addrlen = sizeof path,
    };
    memcpy(path.sun_path, target->server, sizeof path.sun_path - 1);
    return connect_to(&address, cancel_fd, clock_steady_s() + target->timeout_s, fd, error);
}

bool socket_is_loopback(int fd)
{
    struct sockaddr_storage peer;
    socklen_t size = sizeof peer;

    return getpeername(fd, (struct sockaddr *)&peer, &size) == 0 &&
           address_is_loopback((struct sockaddr *)&peer);
}

size_t socket_unconfirmed_bytes(int fd)
{
    int count = 0;

    return ioctl(fd, SIOCOUTQ, &count) == 0 ? (size_t)count : 0;
}

static enum flam_code count_moved(ssize_t result, size_t *count, struct flam_error *error)
{
    *count = result > 0 ? (size_t)result : 0;
    return result >= 0 || errno == EAGAIN || errno == EINTR ? FLAM_OK : fail_with(errno, error);
}

enum flam_code socket_read(int fd, uint8_t *data, size_t size, size_t *count,
                           struct flam_error *error)
{
    ssize_t result = recv(fd, data, size, 0);

    if (result == 0)
        return FAIL(error, FLAM_UNAVAILABLE, "the other end closed the connection");
    return count_moved(result, count, error);
}

enum flam_code socket_write(int fd, const uint8_t *data, size_t size, size_t *count,
                            struct flam_error *error)
{
    return count_moved(send(fd, data, size, MSG_NOSIGNAL), count, error);
}
