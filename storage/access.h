/* Who may come in: the hashes of tokens, and the certificate that the daemon made for itself. */
#ifndef FLAM_STORAGE_ACCESS_H
#define FLAM_STORAGE_ACCESS_H

#include "flam/flam.h"
#include "flam/station.h"
#include "storage/store.h"

enum {
    TOKEN_HASH_BYTES = 32,
    MAX_TOKENS = 10000,
};

struct stored_token {
    int64_t id; /* above 0, and never used again */
    struct flam_token token;
    uint8_t hash[TOKEN_HASH_BYTES];
};

/* Zero it to begin; the holder frees `items`. */
struct stored_tokens {
    struct stored_token *items;
    size_t count, capacity;
};

/* Appends them all, oldest first. */
enum flam_code access_list_tokens(struct store *store, struct stored_tokens *tokens,
                                  struct flam_error *error);

/* Sets the id. FLAM_INVALID if the name is taken, and FLAM_LIMIT past MAX_TOKENS. */
enum flam_code access_add_token(struct store *store, struct stored_token *token,
                                struct flam_error *error);

/* FLAM_NOT_FOUND if there is none. */
enum flam_code access_remove_token(struct store *store, const char *name, int64_t *id,
                                   struct flam_error *error);

/* The private key and the certificate, in PEM. The size is 0 if none has been saved. */
enum flam_code access_load_certificate(struct store *store, struct flam_bytes *pem,
                                       struct flam_error *error);
enum flam_code access_save_certificate(struct store *store, const struct flam_bytes *pem,
                                       struct flam_error *error);

#endif
