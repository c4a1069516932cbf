#include "tests/support/http.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    PATIENCE_S = 120
};

int http_connect(int port)
{
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)port),
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    const struct timeval patience = {.tv_sec = PATIENCE_S};
    const int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);

    require(fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience) == 0 &&
                connect(fd, (const struct sockaddr *)&address, sizeof address) == 0,
            "cannot connect to port %d: %s", port, strerror(errno));
    return fd;
}

struct http_reply http_send(struct station *station, int port, const char *request)
{
    const int fd = http_connect(port);
    char *received = NULL, piece[BUFSIZ];
    size_t size = 0;
    FILE *gathered = open_memstream(&received, &size);
    ssize_t count;

    assert_non_null(gathered);
    assert_int_equal(send(fd, request, strlen(request), MSG_NOSIGNAL), strlen(request));
    while ((count = read(fd, piece, sizeof piece)) > 0)
        fwrite(piece, 1, (size_t)count, gathered);
    close(fd);
    fclose(gathered);
    const char *text = station_format(station, "%s", received);
    free(received);

    const char *gap = strstr(text, "\r\n\r\n");
    require(gap != NULL, "\"%s\" was answered with \"%s\"", request, text);
    return (struct http_reply){
        .status = (int)strtol(text + strlen("HTTP/1.1 "), NULL, 10),
        .headers = station_format(station, "%.*s\r\n", (int)(gap - text), text),
        .body = gap + strlen("\r\n\r\n"),
    };
}
