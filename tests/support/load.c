#include "tests/support/load.h"

#include <sqlite3.h>
#include <stdio.h>

#include "src/base/error.h"

static const int BUSY_TIMEOUT_MS = 60000;

void load_open(struct load *load, const struct station *station, uint32_t vehicle)
{
    const struct flam_client_options reach = {.server = station->address, .timeout_s = 120.0};
    struct sim_options options;
    struct flam_error error;

    sim_options_init(&options, SIM_FLEET);
    options.duration_s = INFINITY;
    *load = (struct load){.vehicle = vehicle, .until_s = options.start_s};
    snprintf(load->name, sizeof load->name, "auv-%u", vehicle);
    assert_ok(sim_create(&options, &load->sim, &error), &error);
    assert_ok(flam_client_create(&reach, &load->client, &error), &error);
}

void load_close(struct load *load)
{
    flam_client_destroy(load->client);
    sim_destroy(load->sim);
    flam_samples_free(&load->sent);
}

/* The order in which a station gives samples back. */
static int by_time_and_kind(const void *left, const void *right)
{
    const struct flam_sample *a = left, *b = right;

    if (a->time_s != b->time_s)
        return a->time_s < b->time_s ? -1 : 1;
    return (int)a->kind - (int)b->kind;
}

enum flam_code load_send(struct load *load, double seconds, struct flam_error *error)
{
    struct flam_receipt receipt = {0};

    load->until_s += seconds;
    TRY(sim_advance(load->sim, load->vehicle, load->until_s, &load->sent, NULL, error));

    struct flam_sample *waiting = load->sent.items + load->acknowledged;
    const size_t count = load->sent.count - load->acknowledged;

    qsort(waiting, count, sizeof *waiting, by_time_and_kind);
    TRY(flam_client_send(load->client, load->name, waiting, count, &receipt, error));
    if (receipt.tally.stored + receipt.tally.duplicate != count)
        return FAIL(error, FLAM_INVALID, "the receipt does not account for %zu samples", count);
    load->acknowledged = load->sent.count;
    return FLAM_OK;
}

static bool same_sample(const struct flam_sample *a, const struct flam_sample *b)
{
    return by_time_and_kind(a, b) == 0 && a->value[0] == b->value[0] &&
           a->value[1] == b->value[1] && a->value[2] == b->value[2] && a->sigma == b->sigma;
}

/* Moves *next past the sent sample that this stored one is. */
static void match(const struct load *load, const struct flam_sample *stored, size_t *next)
{
    for (; *next < load->sent.count && !same_sample(stored, &load->sent.items[*next]); ++*next)
        require(*next >= load->acknowledged,
                "%s: acknowledged sample %zu of %zu is lost or changed", load->name, *next,
                load->acknowledged);
    require(*next < load->sent.count, "%s: the sample at %.3f is stored twice, or was never sent",
            load->name, stored->time_s);
    ++*next;
}

size_t load_audit(struct load *load)
{
    struct flam_span span = {-INFINITY, INFINITY};
    struct flam_samples page = {0};
    struct flam_status status;
    struct flam_error error;
    size_t next = 0, held = 0;

    for (bool more = true; more; held += page.count) {
        assert_ok(flam_client_samples(load->client, load->name, &span, &page, &more, &error),
                  &error);
        for (size_t i = 0; i < page.count; i++)
            match(load, &page.items[i], &next);
    }
    flam_samples_free(&page);
    require(next >= load->acknowledged, "%s: the last %zu acknowledged samples are lost",
            load->name, load->acknowledged - next);

    assert_ok(flam_client_status(load->client, load->name, &status, &error), &error);
    assert_int_equal(status.vehicles[0].samples, held);
    flam_status_free(&status);
    return held;
}

void load_check_database(const char *path)
{
    sqlite3 *db = NULL;
    sqlite3_stmt *check = NULL;

    require(sqlite3_open_v2(path, &db, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK &&
                sqlite3_busy_timeout(db, BUSY_TIMEOUT_MS) == SQLITE_OK &&
                sqlite3_prepare_v2(db, "PRAGMA integrity_check", -1, &check, NULL) == SQLITE_OK &&
                sqlite3_step(check) == SQLITE_ROW,
            "%s: %s", path, sqlite3_errmsg(db));
    assert_string_equal((const char *)sqlite3_column_text(check, 0), "ok");
    sqlite3_finalize(check);
    sqlite3_close(db);
}
