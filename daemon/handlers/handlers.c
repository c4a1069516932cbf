#include "daemon/handlers/handlers.h"

#include "src/base/array.h"
#include "src/base/error.h"

static const struct handler *const HANDLERS[] = {
    [FLAM__REQUEST__BODY_HELLO] = &HANDLER_HELLO,
    [FLAM__REQUEST__BODY_HEARTBEAT] = &HANDLER_HEARTBEAT,
    [FLAM__REQUEST__BODY_BATCH] = &HANDLER_BATCH,
    [FLAM__REQUEST__BODY_STATUS] = &HANDLER_STATUS,
    [FLAM__REQUEST__BODY_WAIT] = &HANDLER_WAIT,
    [FLAM__REQUEST__BODY_FLOW] = &HANDLER_FLOW,
    [FLAM__REQUEST__BODY_TRACK_AT] = &HANDLER_TRACK_AT,
    [FLAM__REQUEST__BODY_TRACK] = &HANDLER_TRACK,
    [FLAM__REQUEST__BODY_SUBSCRIBE] = &HANDLER_SUBSCRIBE,
    [FLAM__REQUEST__BODY_EXCLUDE] = &HANDLER_EXCLUDE,
    [FLAM__REQUEST__BODY_UNEXCLUDE] = &HANDLER_UNEXCLUDE,
    [FLAM__REQUEST__BODY_TOKEN_ADD] = &HANDLER_TOKEN_ADD,
    [FLAM__REQUEST__BODY_TOKEN_LIST] = &HANDLER_TOKEN_LIST,
    [FLAM__REQUEST__BODY_TOKEN_REVOKE] = &HANDLER_TOKEN_REVOKE,
    [FLAM__REQUEST__BODY_BACKUP] = &HANDLER_BACKUP,
    [FLAM__REQUEST__BODY_SAMPLES] = &HANDLER_SAMPLES,
};

enum flam_code handlers_find(const Flam__Request *request, enum flam_role role,
                             const struct handler **handler, struct flam_error *error)
{
    *handler =
        (size_t)request->body_case < COUNT_OF(HANDLERS) ? HANDLERS[request->body_case] : NULL;
    if (*handler == NULL)
        return FAIL(error, FLAM_INVALID,
                    "the request is empty, or is not known to flamd " FLAM_VERSION);
    if ((*handler)->for_operators && role != FLAM_ROLE_OPERATOR)
        return FAIL(error, FLAM_DENIED, "%s is for operators, and this connection is a %s's",
                    (*handler)->name, flam_role_name(role));
    return FLAM_OK;
}
