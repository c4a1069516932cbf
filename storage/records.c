#include "storage/records.h"

#include "storage/sql.h"

enum flam_code records_get(struct store *store, struct flam_record_key *key, enum flam_seek seek,
                           struct flam_bytes *bytes, struct flam_error *error)
{
    static const char *const QUERIES[] = {
        [FLAM_SEEK_EXACT] = "SELECT page, data FROM record"
                            " WHERE type = ? AND vehicle = ? AND page = ?",
        [FLAM_SEEK_AT_OR_BEFORE] = "SELECT page, data FROM record"
                                   " WHERE type = ? AND vehicle = ? AND page <= ?"
                                   " ORDER BY page DESC LIMIT 1",
        [FLAM_SEEK_AT_OR_AFTER] = "SELECT page, data FROM record"
                                  " WHERE type = ? AND vehicle = ? AND page >= ?"
                                  " ORDER BY page LIMIT 1",
    };
    struct sql_rows rows =
        sql_query(store, QUERIES[seek],
                  SQL_VALUES(SQL_INT(key->record), SQL_INT(key->vehicle), SQL_INT(key->page)));
    enum flam_code code = FLAM_OK;

    *bytes = (struct flam_bytes){0};
    if (sql_next(&rows)) {
        key->page = sql_int(&rows, 0);
        code = sql_copy(&rows, 1, bytes, error);
    }
    return sql_finish_with(&rows, code, error);
}

enum flam_code records_put(struct store *store, const struct flam_record_key *key,
                           const uint8_t *data, size_t size, struct flam_error *error)
{
    if (size == 0)
        return sql_run(store, "DELETE FROM record WHERE type = ? AND vehicle = ? AND page = ?",
                       SQL_VALUES(SQL_INT(key->record), SQL_INT(key->vehicle), SQL_INT(key->page)),
                       error);
    return sql_run(store,
                   "INSERT INTO record (type, vehicle, page, data) VALUES (?1, ?2, ?3, ?4)"
                   " ON CONFLICT (type, vehicle, page) DO UPDATE SET data = ?4",
                   SQL_VALUES(SQL_INT(key->record), SQL_INT(key->vehicle), SQL_INT(key->page),
                              SQL_BLOB(data, size)),
                   error);
}
