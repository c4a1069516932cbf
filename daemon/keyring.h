/* Tokens: making them, and knowing them again. Only their hashes are kept. */
#ifndef FLAM_DAEMON_KEYRING_H
#define FLAM_DAEMON_KEYRING_H

#include "storage/access.h"

/* Makes a secret from the system's random source, and sets the token's hash. */
enum flam_code keyring_mint(char secret[FLAM_SECRET_SIZE], struct stored_token *token,
                            struct flam_error *error);

/* The token with this secret, or NULL. The time taken does not depend on the hashes. */
const struct stored_token *keyring_find(const struct stored_tokens *tokens, const uint8_t *secret,
                                        size_t size);

void keyring_remove(struct stored_tokens *tokens, int64_t id);

#endif
