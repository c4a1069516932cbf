#include "client/lib/target.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

#include "src/base/error.h"

#define STATION_SOCKET "/run/flamd.sock"

static const double DEFAULT_TIMEOUT_S = 30.0;

static bool given(const char *text)
{
    return text != NULL && text[0] != '\0';
}

static enum flam_code copy_text(char *copy, size_t size, const char *text, const char *what,
                                struct flam_error *error)
{
    if (strlen(text) >= size)
        return FAIL(error, FLAM_INVALID, "%s is longer than %zu bytes", what, size - 1);
    memcpy(copy, text, strlen(text) + 1);
    return FLAM_OK;
}

static enum flam_code set_server(struct target *target, const char *server, const char *chosen_by,
                                 struct flam_error *error)
{
    bool is_path = strchr(server, '/') != NULL && strstr(server, "://") == NULL;
    size_t size = is_path ? sizeof((struct sockaddr_un *)0)->sun_path : sizeof target->server;

    target->chosen_by = chosen_by;
    TRY(copy_text(target->server, size, server, "the server's address", error));
    if (!is_path && address_parse(server, FLAM_DEFAULT_PORT, &target->address, error) != FLAM_OK)
        return flam_error_prefix(error, "server%s", chosen_by != NULL ? chosen_by : "");
    return FLAM_OK;
}

static enum flam_code choose_server(struct target *target,
                                    const struct flam_client_options *options,
                                    const struct credentials *credentials, struct flam_error *error)
{
    const char *from_environment = getenv("FLAM_SERVER");

    if (given(options->server))
        return set_server(target, options->server, "", error);
    if (given(credentials->server) &&
        (given(options->credentials_path) || !given(from_environment)))
        return set_server(target, credentials->server, " (from the credentials)", error);
    if (given(from_environment))
        return set_server(target, from_environment, " (from FLAM_SERVER)", error);
    if (faccessat(AT_FDCWD, STATION_SOCKET, R_OK | W_OK, AT_EACCESS) == 0)
        return set_server(target, STATION_SOCKET, NULL, error);
    target->socket_forbidden = errno == EACCES;

    char loopback[32];
    snprintf(loopback, sizeof loopback, "127.0.0.1:%d", FLAM_DEFAULT_PORT);
    return set_server(target, loopback, NULL, error);
}

static enum flam_code choose_token(struct target *target, const struct flam_client_options *options,
                                   const struct credentials *credentials, struct flam_error *error)
{
    const char *from_environment = getenv("FLAM_TOKEN");

    if (given(options->token_path))
        return credentials_read_token(options->token_path, target->token, error);
    if (!given(options->credentials_path) && given(from_environment))
        return copy_text(target->token, sizeof target->token, from_environment, "FLAM_TOKEN",
                         error);
    memcpy(target->token, credentials->token, sizeof target->token);
    memcpy(target->vehicle, credentials->vehicle, sizeof target->vehicle);
    return FLAM_OK;
}

/* Takes either case, and the colons that other tools print. */
static enum flam_code set_fingerprint(struct target *target, const char *text,
                                      struct flam_error *error)
{
    size_t count = 0;

    for (; *text == ':' || (isxdigit((unsigned char)*text) && count + 1 < FLAM_FINGERPRINT_SIZE);
         text++) {
        if (*text != ':')
            target->fingerprint[count++] = (char)tolower((unsigned char)*text);
    }
    if (*text != '\0' || count + 1 != FLAM_FINGERPRINT_SIZE)
        return FAIL(error, FLAM_INVALID, "the fingerprint is not a SHA-256, of 64 hex digits");
    return FLAM_OK;
}

static enum flam_code choose_trust(struct target *target, const struct flam_client_options *options,
                                   const struct credentials *credentials, struct flam_error *error)
{
    if (given(options->fingerprint) + given(options->ca_path) + options->waive_tls > 1)
        return FAIL(error, FLAM_INVALID,
                    "give only one of a fingerprint, a CA file and the waiver of TLS");
    if (given(options->fingerprint))
        return set_fingerprint(target, options->fingerprint, error);
    if (given(options->ca_path))
        return copy_text(target->ca_path, sizeof target->ca_path, options->ca_path,
                         "the CA file's path", error);
    if (given(credentials->fingerprint) && !options->waive_tls)
        return set_fingerprint(target, credentials->fingerprint, error);

    /* A file's waiver holds for its own server, which is the one known to be inside the VPN. */
    target->waive_tls = options->waive_tls || (strcmp(credentials->waive_tls, "yes") == 0 &&
                                               strcmp(credentials->server, target->server) == 0);
    return FLAM_OK;
}

enum flam_code target_init(struct target *target, const struct flam_client_options *options,
                           struct flam_error *error)
{
    const struct flam_client_options defaults = {0};
    struct credentials credentials = {0};

    options = options != NULL ? options : &defaults;
    if (!(options->timeout_s >= 0.0))
        return FAIL(error, FLAM_INVALID, "the timeout is %g s, and cannot be negative",
                    options->timeout_s);
    *target = (struct target){
        .timeout_s = options->timeout_s > 0.0 ? options->timeout_s : DEFAULT_TIMEOUT_S,
    };

    const char *path =
        given(options->credentials_path) ? options->credentials_path : getenv("FLAM_CREDENTIALS");
    if (given(path))
        TRY(credentials_read(path, &credentials, error));
    TRY(choose_server(target, options, &credentials, error));
    TRY(choose_token(target, options, &credentials, error));
    return choose_trust(target, options, &credentials, error);
}

bool target_needs_tls(const struct target *target, bool loopback)
{
    if (!given(target->address.host) || target->waive_tls)
        return false;
    return given(target->fingerprint) || given(target->ca_path) || !loopback;
}

enum flam_code target_explain(const struct target *target, struct flam_error *error)
{
    bool tried_socket = target->chosen_by == NULL && given(target->address.host);
    const char *advice = "start one with `flamd`, or name another with --server or FLAM_SERVER";

    if (target->socket_forbidden)
        return FAIL(error, error->code,
                    "flamd at %s: %s; this user may not open " STATION_SOCKET
                    ", so use sudo or join the group flam",
                    target->server, error->text);
    if (error->code != FLAM_UNAVAILABLE)
        return flam_error_prefix(error, "flamd at %s", target->server);
    return FAIL(error, FLAM_UNAVAILABLE, "cannot reach flamd at %s%s%s: %s; %s",
                tried_socket ? STATION_SOCKET " or " : "", target->server,
                target->chosen_by != NULL ? target->chosen_by : "", error->text, advice);
}
