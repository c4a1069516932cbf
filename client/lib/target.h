/* Which daemon to talk to, and how: the options, the environment and the defaults, settled. */
#ifndef FLAM_CLIENT_TARGET_H
#define FLAM_CLIENT_TARGET_H

#include <limits.h>

#include "client/lib/credentials.h"
#include "flam/client.h"
#include "proto/address.h"

/* Text that does not apply is empty. */
struct target {
    char server[SERVER_SIZE]; /* as the user knows it */
    struct address address;   /* its host is empty if the server is a Unix socket */
    const char *chosen_by;    /* static text, or NULL for a default */
    bool socket_forbidden;    /* the packaged station's socket is there, but not for this user */

    char token[FLAM_SECRET_SIZE];
    char vehicle[FLAM_NAME_SIZE]; /* the only one that the token writes as, where that is known */

    /* At most one of these three is set. */
    char fingerprint[FLAM_FINGERPRINT_SIZE]; /* in lower case */
    char ca_path[PATH_MAX];
    bool waive_tls;

    double timeout_s;
};

/* `options` may be NULL. */
enum flam_code target_init(struct target *target, const struct flam_client_options *options,
                           struct flam_error *error);

/* `loopback` is of the address that was reached, since a host's name does not tell. */
bool target_needs_tls(const struct target *target, bool loopback);

/* Puts around a failure to connect where it looked, and what the user can do. Returns its code. */
enum flam_code target_explain(const struct target *target, struct flam_error *error);

#endif
