/* Just enough of an HTTP client to test `flam web` on a loopback port. */
#ifndef FLAM_TESTS_HTTP_H
#define FLAM_TESTS_HTTP_H

#include "tests/support/station.h"

/* The station owns the text, which ends at the first NUL of a binary body. */
struct http_reply {
    int status;
    const char *headers;
    const char *body;
};

/* A connection to 127.0.0.1, which the caller closes. */
int http_connect(int port);

/* Sends the request as it stands, and reads until the server closes the connection. */
struct http_reply http_send(struct station *station, int port, const char *request);

#endif
