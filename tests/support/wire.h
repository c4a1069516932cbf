/*
 * A client that speaks frames directly, for what libflam-client would never send. It blocks, with
 * a generous timeout. Whatever goes wrong fails the test.
 */
#ifndef FLAM_TESTS_WIRE_H
#define FLAM_TESTS_WIRE_H

#include "proto/frame.h"
#include "proto/message.h"
#include "tests/support/station.h"

struct wire {
    int fd;
    uint64_t last_id;
    struct arena arena;
};

/* REQUEST(WAIT, wait, Flam__WaitRequest, MESSAGE_OF(wait_request), .refined = true) */
#define REQUEST(BODY, member, Type, ...)                                           \
    ((Flam__Request){MESSAGE_OF(request), .body_case = FLAM__REQUEST__BODY_##BODY, \
                     .member = &(Type){__VA_ARGS__}})

#define HELLO(secret)                                                   \
    REQUEST(HELLO, hello, Flam__Hello, MESSAGE_OF(hello), .version = 1, \
            .token = message_bytes(secret))
#define HEARTBEAT REQUEST(HEARTBEAT, heartbeat, Flam__Empty, MESSAGE_OF(empty))
#define WAIT(is_refined) \
    REQUEST(WAIT, wait, Flam__WaitRequest, MESSAGE_OF(wait_request), .refined = (is_refined))

/* To the station's TCP port, or to a Unix socket in its folder if one is named. */
struct wire wire_connect(struct station *station, const char *socket_name);

/* Connects by TCP and is welcomed. The secret may be NULL. */
struct wire wire_open(struct station *station, const char *secret);

void wire_close(struct wire *wire);

/* Gives the request the next id, and appends its frame. */
void wire_encode(struct wire *wire, Flam__Request request, struct frame_bytes *frames);

/* The batch lasts until the wire's next response. */
Flam__Request wire_batch(struct wire *wire, const char *vehicle, const struct flam_sample *samples,
                         size_t count);

void wire_write(struct wire *wire, const void *data, size_t size);
void wire_send(struct wire *wire, Flam__Request request);

/* Each response lasts until the next. wire_call requires it to answer its own request. */
const Flam__Response *wire_receive(struct wire *wire);
const Flam__Response *wire_call(struct wire *wire, Flam__Request request);

void wire_assert_error(const Flam__Response *response, Flam__Error__Code code, const char *part);

/* Requires an error and then the end of the stream, and closes the wire. */
void wire_assert_refused(struct wire *wire, Flam__Error__Code code, const char *part);

/* Requires a heartbeat to be answered. */
void wire_assert_alive(struct wire *wire);

#endif
