#include "daemon/keyring.h"

#include <gnutls/crypto.h>
#include <gnutls/gnutls.h>
#include <string.h>

#include "src/base/error.h"

/* So that a token is easy to recognise where it should not be. */
static const char PREFIX[] = "flam_";

/* With this much chance in it, a secret needs no salt and no slow hash. */
enum {
    RANDOM_BYTES = 32
};

enum flam_code keyring_mint(char secret[FLAM_SECRET_SIZE], struct stored_token *token,
                            struct flam_error *error)
{
    uint8_t random[RANDOM_BYTES];
    size_t room = FLAM_SECRET_SIZE - strlen(PREFIX);
    int status = gnutls_rnd(GNUTLS_RND_KEY, random, sizeof random);

    memcpy(secret, PREFIX, sizeof PREFIX);
    if (status >= 0)
        status = gnutls_hex_encode(&(gnutls_datum_t){random, sizeof random},
                                   secret + strlen(PREFIX), &room);
    if (status >= 0)
        status = gnutls_hash_fast(GNUTLS_DIG_SHA256, secret, strlen(secret), token->hash);
    if (status < 0)
        return FAIL(error, FLAM_IO, "cannot make a token: %s", gnutls_strerror(status));
    return FLAM_OK;
}

const struct stored_token *keyring_find(const struct stored_tokens *tokens, const uint8_t *secret,
                                        size_t size)
{
    const struct stored_token *found = NULL;
    uint8_t hash[TOKEN_HASH_BYTES];

    if (gnutls_hash_fast(GNUTLS_DIG_SHA256, secret, size, hash) < 0)
        return NULL;
    for (size_t i = 0; i < tokens->count; i++)
        if (gnutls_memcmp(hash, tokens->items[i].hash, sizeof hash) == 0)
            found = &tokens->items[i];
    return found;
}

void keyring_remove(struct stored_tokens *tokens, int64_t id)
{
    size_t kept = 0;

    for (size_t i = 0; i < tokens->count; i++)
        if (tokens->items[i].id != id)
            tokens->items[kept++] = tokens->items[i];
    tokens->count = kept;
}
