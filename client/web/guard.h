/*
 * Who may see the chart, and what a browser lets its page do. A guard does not change once it is
 * set up, so any thread may use it.
 */
#ifndef FLAM_WEB_GUARD_H
#define FLAM_WEB_GUARD_H

#include "client/web/exchange.h"

enum {
    GUARD_DIGEST_SIZE = 32,
    GUARD_POLICY_SIZE = 512,
};

struct guard {
    bool has_token;
    unsigned char token_digest[GUARD_DIGEST_SIZE];
    char policy[GUARD_POLICY_SIZE]; /* the Content-Security-Policy */
};

/* `token` and `tiles` may be NULL. Neither is kept. */
enum flam_code guard_init(struct guard *guard, const char *token, const char *tiles,
                          struct flam_error *error);

/* Sets a refusal as the exchange's response, or leaves that NULL if the request may go on. */
enum flam_code guard_screen(const struct guard *guard, struct exchange *exchange,
                            const char *method, struct flam_error *error);

/* Adds the headers that every response carries. */
enum flam_code guard_seal(const struct guard *guard, struct exchange *exchange,
                          struct flam_error *error);

#endif
