/* Durable ingest from many connections, against SQLite alone. */
#include <sqlite3.h>

#include "tests/bench/upload.h"

enum {
    CONNECTIONS = 200,
    BATCHES_EACH = 60,
    BATCHES = CONNECTIONS * BATCHES_EACH,
};

static void execute(sqlite3 *db, const char *sql)
{
    require(sqlite3_exec(db, sql, NULL, NULL, NULL) == SQLITE_OK, "%s", sqlite3_errmsg(db));
}

/* Inserts each batch's bytes as a row, synced as the daemon syncs. Returns batches a second. */
static double bare_rate(const char *path, const struct frame_bytes *frames, int batches_per_commit)
{
    sqlite3 *db;
    sqlite3_stmt *insert;
    assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
    execute(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                "CREATE TABLE batch (id INTEGER PRIMARY KEY, data BLOB NOT NULL)");
    assert_int_equal(
        sqlite3_prepare_v2(db, "INSERT INTO batch (data) VALUES (?)", -1, &insert, NULL),
        SQLITE_OK);

    double began_s = measure_now_s();
    for (int first = 0; first < BATCHES; first += batches_per_commit) {
        execute(db, "BEGIN IMMEDIATE");
        for (int i = first; i < first + batches_per_commit; i++) {
            sqlite3_bind_blob(insert, 1, frames[i].items, (int)frames[i].count, SQLITE_STATIC);
            assert_int_equal(sqlite3_step(insert), SQLITE_DONE);
            sqlite3_reset(insert);
        }
        execute(db, "COMMIT");
    }
    double rate = BATCHES / (measure_now_s() - began_s);
    sqlite3_finalize(insert);
    sqlite3_close(db);
    return rate;
}

void bench_ingest(void **state)
{
    struct bench *bench = *state;
    struct station *station = bench->station;
    struct sim_options options = load_fleet(bench, CONNECTIONS, load_standard(bench).width_m);
    upload_start_daemon(station, &options);
    struct upload *upload = upload_create(station, &options);
    upload_prepare(upload, BATCHES_EACH * BATCH_S);

    double began_s = measure_now_s();
    upload_begin(upload, 0);
    upload_finish(upload);
    double daemon_rate = BATCHES / (measure_now_s() - began_s);
    station_kill(station); /* its solver must not slow the bare loop */

    struct frame_bytes *frames = calloc(BATCHES, sizeof *frames);
    require(frames != NULL, "out of memory");
    for (int i = 0; i < BATCHES; i++)
        upload_encode(&upload->links[i % CONNECTIONS], i / CONNECTIONS, &frames[i]);
    double single_rate = bare_rate(station_path(station, "single.db"), frames, 1);
    double grouped_rate = bare_rate(station_path(station, "grouped.db"), frames, CONNECTIONS);
    measure_note("batches of %zu bytes a second: flamd %.0f; SQLite %.0f with a sync for each, "
                 "%.0f with a sync for every %d",
                 frames[BATCHES - 1].count, daemon_rate, single_rate, grouped_rate, CONNECTIONS);
    measure_at_least(bench, "durable ingest over a bare SQLite loop", daemon_rate / single_rate,
                     0.5);

    for (int i = 0; i < BATCHES; i++)
        free(frames[i].items);
    free(frames);
    upload_destroy(upload);
}
