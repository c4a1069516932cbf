#include "daemon/net/listeners.h"

#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "proto/address.h"
#include "src/base/error.h"

static const char DEFAULT_HOST[] = "127.0.0.1";

/* The FileDescriptorName of a Unix socket whose clients may only read. */
static const char READER_SOCKET_NAME[] = "reader";

struct opening {
    struct listeners *listeners;
    uv_loop_t *loop;
    struct connections *connections;
};

static void on_client(uv_stream_t *stream, int status)
{
    struct listener *listener = stream->data;

    if (status == 0)
        connections_accept(listener->connections, stream, listener->door);
    else
        log_limited(&listener->connections->service->refusals, LOG_WARNING,
                    "cannot accept a client on %s: %s", listener->name, uv_strerror(status));
}

static enum flam_code add(const struct opening *opening, enum door door, struct listener **added,
                          struct flam_error *error)
{
    struct listeners *listeners = opening->listeners;

    if (listeners->count == MAX_LISTENERS)
        return FAIL(error, FLAM_LIMIT, "the limit is %d listening sockets", MAX_LISTENERS);

    struct listener *listener = *added = &listeners->items[listeners->count++];

    if (door == DOOR_NETWORK || door == DOOR_LOOPBACK)
        uv_tcp_init(opening->loop, &listener->tcp);
    else
        uv_pipe_init(opening->loop, &listener->pipe, false);
    listener->handle.data = listener;
    listener->connections = opening->connections;
    listener->door = door;
    return FLAM_OK;
}

/* `status` is that of binding or adopting the socket. */
static enum flam_code start(struct listeners *listeners, struct listener *listener, int status,
                            const char *what, struct flam_error *error)
{
    struct sockaddr_storage address = {0};
    socklen_t size = sizeof address;

    if (status == 0)
        status = uv_listen(&listener->stream, SOMAXCONN, on_client);
    if (status != 0)
        return FAIL(error, FLAM_IO, "cannot listen on %s: %s%s", what, uv_strerror(status),
                    status == UV_EADDRINUSE ? "; is another flamd running?" : "");
    getsockname(peer_socket(&listener->stream), (struct sockaddr *)&address, &size);

    const uint16_t port = peer_describe(&address, listener->name);

    if (listeners->port == 0 || listener->door == DOOR_NETWORK)
        listeners->port = port;
    return FLAM_OK;
}

/* Nobody started a service by hand, so even on loopback its clients are strangers. */
static enum flam_code adopt(const struct opening *opening, int fd, const char *name,
                            struct flam_error *error)
{
    const bool local = sd_is_socket(fd, AF_UNIX, SOCK_STREAM, true) > 0;
    const enum door local_door =
        strcmp(name, READER_SOCKET_NAME) == 0 ? DOOR_READER_SOCKET : DOOR_OPERATOR_SOCKET;
    struct listener *listener;

    if (!local && sd_is_socket_inet(fd, AF_UNSPEC, SOCK_STREAM, true, 0) <= 0)
        return FAIL(error, FLAM_INVALID,
                    "socket \"%s\" from systemd must be a ListenStream, with Accept=no", name);
    TRY(add(opening, local ? local_door : DOOR_NETWORK, &listener, error));
    return start(opening->listeners, listener,
                 local ? uv_pipe_open(&listener->pipe, fd) : uv_tcp_open(&listener->tcp, fd), name,
                 error);
}

/* A name such as localhost may have addresses that this machine lacks. One that it has will do. */
static enum flam_code bind_all(const struct opening *opening, const struct addrinfo *found,
                               const char *text, struct flam_error *error)
{
    for (bool bound = false; found != NULL; found = found->ai_next) {
        struct listener *listener;

        TRY(add(opening, address_is_loopback(found->ai_addr) ? DOOR_LOOPBACK : DOOR_NETWORK,
                &listener, error));

        const int status = uv_tcp_bind(&listener->tcp, found->ai_addr, 0);

        if ((status == UV_EADDRNOTAVAIL || status == UV_EAFNOSUPPORT) &&
            (bound || found->ai_next != NULL))
            continue;
        TRY(start(opening->listeners, listener, status, text, error));
        bound = true;
    }
    return FLAM_OK;
}

static enum flam_code bind_host(const struct opening *opening, const char *text,
                                struct flam_error *error)
{
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found;
    struct address address;

    TRY(address_parse(text, FLAM_DEFAULT_PORT, &address, error));

    const int status = getaddrinfo(address.host, address.port, &hints, &found);

    if (status != 0)
        return FAIL(error, FLAM_IO, "cannot listen on %s: %s", text, gai_strerror(status));

    const enum flam_code code = bind_all(opening, found, text, error);

    freeaddrinfo(found);
    return code;
}

/* A socket that nobody answers on was left by a daemon that was killed. */
static void remove_if_stale(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    const int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    struct stat file;

    if (fd < 0)
        return;
    snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
    if (lstat(path, &file) == 0 && S_ISSOCK(file.st_mode) &&
        connect(fd, (const struct sockaddr *)&address, sizeof address) != 0 &&
        errno == ECONNREFUSED)
        unlink(path);
    close(fd);
}

static enum flam_code bind_path(const struct opening *opening, const char *path,
                                struct flam_error *error)
{
    struct listener *listener;

    TRY(add(opening, DOOR_OPERATOR_SOCKET, &listener, error));
    remove_if_stale(path);

    int status = uv_pipe_bind(&listener->pipe, path);

    /* Nobody can connect before it listens, so the mode is set in time. */
    if (status == 0 && chmod(path, 0660) != 0)
        status = uv_translate_sys_error(errno);
    return start(opening->listeners, listener, status, path, error);
}

static enum flam_code bind_configured(const struct opening *opening, const struct config *config,
                                      struct flam_error *error)
{
    char fallback[sizeof DEFAULT_HOST + sizeof ":65535"];

    snprintf(fallback, sizeof fallback, "%s:%d", DEFAULT_HOST, FLAM_DEFAULT_PORT);
    if (config->listen_count == 0)
        TRY(bind_host(opening, fallback, error));
    for (size_t i = 0; i < config->listen_count; i++)
        TRY(bind_host(opening, config->listen[i], error));
    return config->socket[0] != '\0' ? bind_path(opening, config->socket, error) : FLAM_OK;
}

enum flam_code listeners_open(struct listeners *listeners, uv_loop_t *loop,
                              struct connections *connections, struct flam_error *error)
{
    const struct opening opening = {listeners, loop, connections};
    const struct config *config = &connections->service->config;
    enum flam_code code = FLAM_OK;
    char **names = NULL;
    const int passed = sd_listen_fds_with_names(false, &names);

    if (passed < 0)
        return FAIL(error, FLAM_IO, "cannot take the sockets from systemd: %s", strerror(-passed));
    if (passed == 0)
        return bind_configured(&opening, config, error);
    if (config->listen_count > 0 || config->socket[0] != '\0')
        log_line(LOG_WARNING, "listen and socket are ignored, because systemd passed the sockets; "
                              "change flamd.socket instead");
    for (int i = 0; i < passed; i++) {
        if (code == FLAM_OK)
            code = adopt(&opening, SD_LISTEN_FDS_START + i, names[i], error);
        free(names[i]);
    }
    free(names);
    return code;
}

static const char *describe_door(enum door door, const struct config *config)
{
    if (door == DOOR_OPERATOR_SOCKET)
        return "for local operators";
    if (door == DOOR_READER_SOCKET)
        return "for local readers";
    if (door == DOOR_LOOPBACK && config->trust_loopback)
        return "for everyone on this machine";
    return config->waive_tls ? "for tokens, with TLS waived" : "for tokens over TLS";
}

void listeners_announce(const struct listeners *listeners, const struct config *config)
{
    for (size_t i = 0; i < listeners->count; i++)
        if (listeners->items[i].name[0] != '\0')
            log_line(LOG_INFO, "listening on %s %s", listeners->items[i].name,
                     describe_door(listeners->items[i].door, config));
}

void listeners_close(struct listeners *listeners)
{
    while (listeners->count > 0)
        uv_close(&listeners->items[--listeners->count].handle, NULL);
}
