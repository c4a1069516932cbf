#include "client/web/guard.h"

#include <arpa/inet.h>
#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "src/base/array.h"
#include "src/base/error.h"

enum {
    MIN_TOKEN_LENGTH = 16, /* nothing limits the rate of guesses, so the token must */
    MAX_ORIGIN_LENGTH = 256,
};

/* Only our own scripts and styles, no markup from strings, and no image but ours and the tiles. */
#define POLICY_FORMAT                                                               \
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; " \
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "                 \
    "require-trusted-types-for 'script'; img-src 'self' %.*s"

static const char *const HEADERS[][2] = {
    {"Cache-Control", "no-store"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "no-referrer"},
    {"X-Content-Type-Options", "nosniff"},
};

static bool starts_with(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

/* The length of "https://host:port", or 0 unless the URL begins so, and is safe in a policy. */
static size_t origin_length(const char *url)
{
    if (!starts_with(url, "http://") && !starts_with(url, "https://"))
        return 0;

    const char *host = strstr(url, "//") + strlen("//");
    const char *end = host + strspn(host, "abcdefghijklmnopqrstuvwxyz"
                                          "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-:");
    return end > host && *end == '/' && end - url <= MAX_ORIGIN_LENGTH ? (size_t)(end - url) : 0;
}

enum flam_code web_parse_tiles(void *field, const char *text, struct flam_error *error)
{
    if (origin_length(text) == 0 || strstr(text, "{z}") == NULL || strstr(text, "{x}") == NULL ||
        strstr(text, "{y}") == NULL)
        return FAIL(error, FLAM_INVALID, "\"%s\" is not like https://HOST/{z}/{x}/{y}.png", text);
    return option_text(field, text, error);
}

static bool digest_of(const char *token, unsigned char digest[GUARD_DIGEST_SIZE])
{
    return gnutls_hash_fast(GNUTLS_DIG_SHA256, token, strlen(token), digest) == 0;
}

enum flam_code guard_init(struct guard *guard, const char *token, const char *tiles,
                          struct flam_error *error)
{
    *guard = (struct guard){.has_token = token != NULL};
    tiles = tiles == NULL ? "" : tiles;
    snprintf(guard->policy, sizeof guard->policy, POLICY_FORMAT, (int)origin_length(tiles), tiles);

    if (token == NULL)
        return FLAM_OK;
    if (strlen(token) < MIN_TOKEN_LENGTH)
        return FAIL(error, FLAM_INVALID, "the access token must have at least %d characters",
                    MIN_TOKEN_LENGTH);
    if (!digest_of(token, guard->token_digest))
        return FAIL(error, FLAM_INVALID, "cannot hash the access token");
    return FLAM_OK;
}

/* An absent header reads as empty. */
static const char *header(const struct exchange *exchange, const char *name)
{
    const char *value = MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);

    return value == NULL ? "" : value;
}

/* Comparing digests takes the same time for every guess, of any length. */
static bool is_token(const struct guard *guard, const char *guess)
{
    unsigned char digest[GUARD_DIGEST_SIZE];

    return guess != NULL && digest_of(guess, digest) &&
           gnutls_memcmp(digest, guard->token_digest, sizeof digest) == 0;
}

/* A program sends it as a bearer token, and a browser as a password, under any user name. */
static bool carries_token(const struct guard *guard, const struct exchange *exchange)
{
    const char *authorization = header(exchange, MHD_HTTP_HEADER_AUTHORIZATION);
    char *password = NULL;

    if (starts_with(authorization, "Bearer "))
        return is_token(guard, authorization + strlen("Bearer "));

    MHD_free(MHD_basic_auth_get_username_password(exchange->connection, &password));
    const bool matches = is_token(guard, password);
    MHD_free(password);
    return matches;
}

/*
 * A site can point its own name at 127.0.0.1, and its page may then read what that name serves.
 * The name gives it away. Any port will do, since a tunnel changes it.
 */
static bool names_loopback(const char *host_header)
{
    const bool bracketed = host_header[0] == '[';
    const char *name = host_header + bracketed;
    const size_t length = strcspn(name, bracketed ? "]" : ":");
    char host[INET6_ADDRSTRLEN];
    struct in_addr v4;
    struct in6_addr v6;

    if (length >= sizeof host)
        return false;
    snprintf(host, sizeof host, "%.*s", (int)length, name);
    if (bracketed)
        return inet_pton(AF_INET6, host, &v6) == 1 && IN6_IS_ADDR_LOOPBACK(&v6);
    if (inet_pton(AF_INET, host, &v4) == 1)
        return ntohl(v4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return strcasecmp(host, "localhost") == 0;
}

/* Another site may link to the chart. Its page may not keep the daemon busy by fetching from it. */
static bool is_fetched_by_other_site(const struct exchange *exchange)
{
    const char *site = header(exchange, "Sec-Fetch-Site");

    return (strcmp(site, "cross-site") == 0 || strcmp(site, "same-site") == 0) &&
           strcmp(header(exchange, "Sec-Fetch-Dest"), "document") != 0;
}

enum flam_code guard_screen(const struct guard *guard, struct exchange *exchange,
                            const char *method, struct flam_error *error)
{
    if (guard->has_token && !carries_token(guard, exchange)) {
        TRY(exchange_reply_line(exchange, MHD_HTTP_UNAUTHORIZED,
                                "give the chart's access token as the password", error));
        return exchange_add_header(exchange, MHD_HTTP_HEADER_WWW_AUTHENTICATE,
                                   "Basic realm=\"flam\", charset=\"UTF-8\"", error);
    }
    if (!guard->has_token && !names_loopback(header(exchange, MHD_HTTP_HEADER_HOST)))
        return exchange_reply_line(exchange, MHD_HTTP_FORBIDDEN,
                                   "without --access-token-file, the Host header must be "
                                   "localhost or a loopback address",
                                   error);
    if (is_fetched_by_other_site(exchange))
        return exchange_reply_line(exchange, MHD_HTTP_FORBIDDEN,
                                   "another site's page may not fetch from the chart", error);
    if (strcmp(method, MHD_HTTP_METHOD_GET) != 0 && strcmp(method, MHD_HTTP_METHOD_HEAD) != 0) {
        TRY(exchange_reply_line(exchange, MHD_HTTP_METHOD_NOT_ALLOWED, "the chart is read-only",
                                error));
        return exchange_add_header(exchange, MHD_HTTP_HEADER_ALLOW, "GET, HEAD", error);
    }
    return FLAM_OK;
}

enum flam_code guard_seal(const struct guard *guard, struct exchange *exchange,
                          struct flam_error *error)
{
    for (size_t i = 0; i < COUNT_OF(HEADERS); i++)
        TRY(exchange_add_header(exchange, HEADERS[i][0], HEADERS[i][1], error));
    return exchange_add_header(exchange, "Content-Security-Policy", guard->policy, error);
}
