#include "storage/access.h"

#include <string.h>

#include "src/base/array.h"
#include "src/base/error.h"
#include "storage/sql.h"

static struct stored_token read_token(const struct sql_rows *rows)
{
    struct stored_token stored = {
        .id = sql_int(rows, 0),
        .token = {.role = (enum flam_role)sql_int(rows, 2), .created_s = sql_real(rows, 4)},
    };
    const struct flam_bytes hash = sql_borrow(rows, 5);

    sql_text(rows, 1, stored.token.name, sizeof stored.token.name);
    sql_text(rows, 3, stored.token.vehicle, sizeof stored.token.vehicle);
    if (hash.size == sizeof stored.hash)
        memcpy(stored.hash, hash.data, hash.size);
    return stored;
}

enum flam_code access_list_tokens(struct store *store, struct stored_tokens *tokens,
                                  struct flam_error *error)
{
    struct sql_rows rows = sql_query(
        store, "SELECT id, name, role, vehicle, created_s, hash FROM token ORDER BY id", NULL);
    enum flam_code code = FLAM_OK;

    while (code == FLAM_OK && sql_next(&rows))
        if (!ARRAY_PUSH(tokens, read_token(&rows)))
            code = FAIL_NO_MEMORY(error);
    return sql_finish_with(&rows, code, error);
}

enum flam_code access_add_token(struct store *store, struct stored_token *token,
                                struct flam_error *error)
{
    const struct flam_token *about = &token->token;
    int64_t count;

    TRY(sql_get(store, "SELECT count(*) FROM token", NULL, &count, error));
    if (count >= MAX_TOKENS)
        return FAIL(error, FLAM_LIMIT, "the limit is %d tokens; revoke some", MAX_TOKENS);
    TRY(sql_get(store,
                "INSERT INTO token (name, role, vehicle, created_s, hash) VALUES (?, ?, ?, ?, ?)"
                " ON CONFLICT (name) DO NOTHING RETURNING id",
                SQL_VALUES(SQL_TEXT(about->name), SQL_INT(about->role), SQL_TEXT(about->vehicle),
                           SQL_REAL(about->created_s), SQL_BLOB(token->hash, sizeof token->hash)),
                &token->id, error));
    if (token->id == 0)
        return FAIL(error, FLAM_INVALID,
                    "there is a token named \"%s\" already; revoke it, or choose another name",
                    about->name);
    return FLAM_OK;
}

enum flam_code access_remove_token(struct store *store, const char *name, int64_t *id,
                                   struct flam_error *error)
{
    TRY(sql_get(store, "DELETE FROM token WHERE name = ? RETURNING id", SQL_VALUES(SQL_TEXT(name)),
                id, error));
    if (*id == 0)
        return FAIL(error, FLAM_NOT_FOUND, "there is no token named \"%s\"", name);
    return FLAM_OK;
}

enum flam_code access_load_certificate(struct store *store, struct flam_bytes *pem,
                                       struct flam_error *error)
{
    struct sql_rows rows = sql_query(store, "SELECT pem FROM certificate", NULL);

    *pem = (struct flam_bytes){0};
    return sql_finish_with(&rows, sql_next(&rows) ? sql_copy(&rows, 0, pem, error) : FLAM_OK,
                           error);
}

enum flam_code access_save_certificate(struct store *store, const struct flam_bytes *pem,
                                       struct flam_error *error)
{
    return sql_run(store, "REPLACE INTO certificate (id, pem) VALUES (1, ?)",
                   SQL_VALUES(SQL_BLOB(pem->data, pem->size)), error);
}
