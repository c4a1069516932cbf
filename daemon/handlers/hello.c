/* Letting a client in, and keeping it in. */
#include "daemon/handlers/handlers.h"
#include "daemon/keyring.h"
#include "daemon/limits.h"
#include "daemon/service.h"
#include "proto/response.h"
#include "src/base/error.h"
#include "src/base/text.h"

/* A client may lose several heartbeats in a row and live. */
static const double HEARTBEATS_PER_TIMEOUT = 6.0;

static enum flam_role role_without_token(enum door door, const struct config *config)
{
    switch (door) {
    case DOOR_OPERATOR_SOCKET:
        return FLAM_ROLE_OPERATOR;
    case DOOR_READER_SOCKET:
        return FLAM_ROLE_READER;
    case DOOR_LOOPBACK:
        return config->trust_loopback ? FLAM_ROLE_OPERATOR : FLAM_ROLE_NONE;
    default:
        return FLAM_ROLE_NONE;
    }
}

/* A token is honoured wherever it is shown, even where the client would get more without one. */
static enum flam_code admit(struct session *session, const Flam__Hello *hello,
                            struct flam_error *error)
{
    const struct service *service = session->service;
    const enum flam_role role = role_without_token(session->door, &service->config);

    if (hello->version < 1)
        return FAIL(error, FLAM_INVALID, "hello.version is 0; this flamd speaks version %d",
                    PROTOCOL_VERSION);
    if (role == FLAM_ROLE_NONE && !session->encrypted && !service->config.waive_tls)
        return FAIL(error, FLAM_DENIED,
                    "this address needs TLS and a token; `flam token add` at the station makes the "
                    "credentials for both");
    if (hello->token.len == 0) {
        if (role == FLAM_ROLE_NONE)
            return FAIL(error, FLAM_DENIED,
                        "this address needs a token; `flam token add` at the station makes one");
        session->role = role;
        return FLAM_OK;
    }

    const struct stored_token *token =
        keyring_find(&service->tokens, hello->token.data, hello->token.len);

    if (token == NULL)
        return FAIL(error, FLAM_DENIED, "the token is not known here, or has been revoked");
    session->role = token->token.role;
    session->token_id = token->id;
    TEXT_COPY(session->vehicle, token->token.vehicle);
    return FLAM_OK;
}

static enum flam_code hello_begin(struct call *call, struct flam_error *error)
{
    struct session *session = call->session;

    if (session->role != FLAM_ROLE_NONE)
        return FAIL(error, FLAM_INVALID, "this connection has said hello already");
    if (admit(session, call->request->hello, error) != FLAM_OK) {
        session_refuse(session, call->response.id, error);
        return error->code;
    }

    struct flam_welcome welcome = {
        .software = FLAM_VERSION,
        .role = session->role,
        .heartbeat_s = call->service->config.idle_timeout_s / HEARTBEATS_PER_TIMEOUT,
        .max_frame_bytes = FRAME_MAX_REQUEST_BYTES,
        .max_points = MAX_POINTS,
    };

    TEXT_COPY(welcome.vehicle, session->vehicle);
    session->reader.max_bytes = FRAME_MAX_REQUEST_BYTES;
    return response_put_welcome(&call->arena, &call->response, &welcome, error);
}

const struct handler HANDLER_HELLO = {.name = "hello", .begin = hello_begin};

static enum flam_code heartbeat_begin(struct call *call, struct flam_error *error)
{
    return response_put_done(&call->arena, &call->response, error);
}

const struct handler HANDLER_HEARTBEAT = {.name = "heartbeat", .begin = heartbeat_begin};
