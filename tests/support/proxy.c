#include "tests/support/proxy.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/support/check.h"

enum {
    /* Small, and so is the socket's buffer, so that a slow link holds the sender back. */
    PIECE_BYTES = 2048
};

struct proxy {
    int daemon_port;
    int listener;
    int stop_fd;
    char address[32];
    pthread_t thread;

    pthread_mutex_t lock;
    struct proxy_fault fault;
};

static struct sockaddr_in loopback(int port)
{
    return (struct sockaddr_in){
        .sin_family = AF_INET,
        .sin_port = htons((uint16_t)port),
        .sin_addr.s_addr = htonl(INADDR_LOOPBACK),
    };
}

static int open_socket(void)
{
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);

    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return fd;
}

static bool is_cut(const struct proxy_fault *fault)
{
    return fault->cuts && fault->after_bytes == 0;
}

/* Moves one piece, and counts it off the fault. False if either end has gone. */
static bool carry(int from, int to, enum proxy_way way, struct proxy_fault *fault)
{
    char piece[PIECE_BYTES];
    ssize_t received = recv(from, piece, sizeof piece, 0);

    if (received <= 0 || is_cut(fault))
        return received > 0;

    size_t size = (size_t)received;
    if (fault->cuts && way == fault->way) {
        size = size < fault->after_bytes ? size : fault->after_bytes;
        fault->after_bytes -= size;
    }
    if (fault->bytes_per_s > 0)
        poll(NULL, 0, (int)(1000 * size / fault->bytes_per_s));
    return send(to, piece, size, MSG_NOSIGNAL) == (ssize_t)size;
}

static void serve(struct proxy *proxy, int client, int daemon)
{
    struct pollfd ends[] = {{client, POLLIN, 0}, {daemon, POLLIN, 0}, {proxy->stop_fd, POLLIN, 0}};

    pthread_mutex_lock(&proxy->lock);
    struct proxy_fault fault = proxy->fault;
    pthread_mutex_unlock(&proxy->lock);

    while ((!is_cut(&fault) || fault.silently) && poll(ends, 3, -1) > 0 && ends[2].revents == 0) {
        if (ends[0].revents != 0 && !carry(client, daemon, PROXY_UP, &fault))
            break;
        if (ends[1].revents != 0 && !carry(daemon, client, PROXY_DOWN, &fault))
            break;
    }
}

static void *run(void *context)
{
    struct proxy *proxy = context;
    struct pollfd watched[] = {{proxy->listener, POLLIN, 0}, {proxy->stop_fd, POLLIN, 0}};
    struct sockaddr_in address = loopback(proxy->daemon_port);

    while (poll(watched, 2, -1) > 0 && watched[1].revents == 0) {
        int client = accept4(proxy->listener, NULL, NULL, SOCK_CLOEXEC);
        int daemon = open_socket();

        if (client >= 0 && connect(daemon, (struct sockaddr *)&address, sizeof address) == 0)
            serve(proxy, client, daemon);
        close(daemon);
        close(client);
    }
    return NULL;
}

struct proxy *proxy_start(int daemon_port)
{
    struct proxy *proxy = malloc(sizeof *proxy);
    struct sockaddr_in address = loopback(0);
    socklen_t size = sizeof address;

    require(proxy != NULL, "out of memory");
    *proxy = (struct proxy){
        .daemon_port = daemon_port,
        .listener = open_socket(),
        .stop_fd = eventfd(0, EFD_CLOEXEC),
        .lock = PTHREAD_MUTEX_INITIALIZER,
    };
    setsockopt(proxy->listener, SOL_SOCKET, SO_RCVBUF, &(int){PIECE_BYTES}, sizeof(int));
    require(bind(proxy->listener, (struct sockaddr *)&address, size) == 0 &&
                listen(proxy->listener, SOMAXCONN) == 0 &&
                getsockname(proxy->listener, (struct sockaddr *)&address, &size) == 0 &&
                pthread_create(&proxy->thread, NULL, run, proxy) == 0,
            "cannot start the proxy");
    snprintf(proxy->address, sizeof proxy->address, "127.0.0.1:%d", ntohs(address.sin_port));
    return proxy;
}

void proxy_stop(struct proxy *proxy)
{
    eventfd_write(proxy->stop_fd, 1);
    pthread_join(proxy->thread, NULL);
    close(proxy->listener);
    close(proxy->stop_fd);
    free(proxy);
}

const char *proxy_address(const struct proxy *proxy)
{
    return proxy->address;
}

void proxy_set_fault(struct proxy *proxy, struct proxy_fault fault)
{
    pthread_mutex_lock(&proxy->lock);
    proxy->fault = fault;
    pthread_mutex_unlock(&proxy->lock);
}
