#include "storage/area.h"

#include <math.h>
#include <stdlib.h>

#include "src/base/error.h"
#include "storage/exclusions.h"
#include "storage/journal.h"
#include "storage/ledger.h"
#include "storage/sql.h"
#include "storage/stream.h"
#include "storage/vehicles.h"

enum {
    SETTLING_FIXES = 3
};

enum flam_code area_load(struct store *store, struct area *area, struct flam_error *error)
{
    struct sql_rows rows = sql_query(
        store, "SELECT origin_lat_deg, origin_lon_deg, origin_settled, max_range_m FROM station",
        NULL);

    *area = (struct area){0};
    if (sql_next(&rows))
        *area = (struct area){
            .has_origin = !isnan(sql_real(&rows, 0)),
            .origin_lat_deg = sql_real(&rows, 0),
            .origin_lon_deg = sql_real(&rows, 1),
            .settled = sql_int(&rows, 2) != 0,
            .max_range_m = sql_real(&rows, 3),
        };
    return sql_finish(&rows, error);
}

static enum flam_code save(struct store *store, const struct area *area, struct flam_error *error)
{
    return sql_run(store,
                   "UPDATE station SET origin_lat_deg = ?, origin_lon_deg = ?, origin_settled = ?,"
                   " max_range_m = ?",
                   SQL_VALUES(SQL_REAL(area->origin_lat_deg), SQL_REAL(area->origin_lon_deg),
                              SQL_INT(area->settled), SQL_REAL(area->max_range_m)),
                   error);
}

struct flam_bounds area_bounds(const struct area *area, double now_s)
{
    struct flam_bounds bounds = {
        .now_s = now_s, .max_range_m = area->max_range_m, .has_origin = area->has_origin};

    if (area->has_origin)
        flam_plane_init(&bounds.plane, area->origin_lat_deg, area->origin_lon_deg);
    return bounds;
}

/* Judging stored samples anew */

struct retrial {
    struct flam_bounds bounds;
    bool moved;   /* the origin or the range has changed */
    bool changed; /* a verdict has */
    struct ledger ledger;
    struct exclusions exclusions;
};

static unsigned new_verdict(const struct entry *entry, struct flam_bounds bounds)
{
    enum flam_drop reason;

    /* A time that has passed once stays good, even if the wall clock has since been lost. */
    if (entry->verdict != FLAM_DROP_IMPLAUSIBLE_TIME)
        bounds.now_s = INFINITY;
    return flam_sample_plausible(&entry->sample, &bounds, &reason) ? VERDICT_BELIEVED : reason;
}

static enum flam_code retry_chunk(struct retrial *retrial, const struct stream *stream,
                                  struct chunk *chunk, struct flam_error *error)
{
    bool changed = false;

    for (size_t i = 0; i < chunk->count; i++) {
        struct entry *entry = &chunk->entries[i];
        const unsigned verdict = new_verdict(entry, retrial->bounds);

        if (verdict == entry->verdict)
            continue;
        ledger_count(&retrial->ledger, entry, &retrial->exclusions, -1);
        entry->verdict = verdict;
        ledger_count(&retrial->ledger, entry, &retrial->exclusions, +1);
        TRY(ledger_touch(&retrial->ledger, entry->sample.time_s, error));
        retrial->changed = changed = true;
    }
    return changed ? stream_rewrite(stream, chunk, error) : FLAM_OK;
}

static enum flam_code retry_stream(struct retrial *retrial, const struct stream *stream,
                                   struct flam_error *error)
{
    struct chunk chunk;

    TRY(stream_load_from(stream, -INFINITY, &chunk, error));
    while (chunk.count > 0) {
        TRY(retry_chunk(retrial, stream, &chunk, error));
        TRY(stream_load_next(stream, &chunk, error));
    }
    return FLAM_OK;
}

static enum flam_code retry_set_aside(struct retrial *retrial, const struct stream *stream,
                                      struct flam_error *error)
{
    struct chunk chunk;

    TRY(stream_load_set_aside(stream, -INFINITY, &chunk, error));
    while (chunk.count > 0) {
        TRY(retry_chunk(retrial, stream, &chunk, error));
        TRY(stream_load_set_aside(stream, chunk.entries[0].sample.time_s, &chunk, error));
    }
    return FLAM_OK;
}

static enum flam_code retry_vehicle(struct store *store, struct retrial *retrial, uint32_t vehicle,
                                    struct flam_error *error)
{
    uint64_t dropped[FLAM_DROP_COUNT] = {0};

    retrial->ledger = ledger_open(store, vehicle);
    TRY(exclusions_load(store, vehicle, &retrial->exclusions, error));
    TRY(vehicles_dropped(store, vehicle, dropped, error));
    for (int kind = 0; kind < FLAM_KIND_COUNT; kind++) {
        const struct stream stream = {store, vehicle, kind, false};

        if (retrial->moved && (kind == FLAM_FIX || kind == FLAM_LOCAL_FIX))
            TRY(retry_stream(retrial, &stream, error));
        else if (dropped[FLAM_DROP_IMPLAUSIBLE_TIME] > 0)
            TRY(retry_set_aside(retrial, &stream, error));
    }
    return retrial->changed ? ledger_close(&retrial->ledger, error) : FLAM_OK;
}

static enum flam_code retry_all(struct store *store, const struct area *area, bool moved,
                                double now_s, struct flam_error *error)
{
    struct retrial retrial = {.bounds = area_bounds(area, now_s), .moved = moved};
    struct vehicles vehicles = {0};
    enum flam_code code = vehicles_list(store, &vehicles, error);

    for (size_t i = 0; code == FLAM_OK && i < vehicles.count; i++)
        code = retry_vehicle(store, &retrial, vehicles.items[i].id, error);
    if (code == FLAM_OK && retrial.changed)
        code = journal_revise(store, error);
    free(retrial.exclusions.items);
    free(vehicles.items);
    return code;
}

static enum flam_code replace(struct store *store, const struct area *old, const struct area *area,
                              double now_s, struct flam_error *error)
{
    const bool new_origin = area->has_origin && (area->origin_lat_deg != old->origin_lat_deg ||
                                                 area->origin_lon_deg != old->origin_lon_deg);
    const bool moved = new_origin || area->max_range_m != old->max_range_m;

    if (moved || area->settled != old->settled)
        TRY(save(store, area, error));
    if (new_origin)
        TRY(journal_revise(store, error));
    return retry_all(store, area, moved, now_s, error);
}

/* Choosing the origin */

/* While the origin is unsettled no three stored fixes agree, so there are few worth hearing. */
static enum flam_code add_stored_fixes(struct store *store, struct flam_samples *fixes,
                                       struct flam_error *error)
{
    struct sql_rows rows =
        sql_query(store,
                  "SELECT count, data FROM vehicle CROSS JOIN chunk"
                  " ON chunk.vehicle = vehicle.id AND kind = ? ORDER BY chunk.last_s DESC LIMIT 64",
                  SQL_VALUES(SQL_INT(FLAM_FIX)));
    struct entry entries[CHUNK_CAPACITY];
    enum flam_code code = FLAM_OK;

    while (code == FLAM_OK && sql_next(&rows)) {
        const size_t count = (size_t)sql_int(&rows, 0);
        const struct flam_bytes bytes = sql_borrow(&rows, 1);

        if (chunk_decode(bytes.data, bytes.size, FLAM_FIX, count, entries))
            for (size_t i = 0; code == FLAM_OK && i < count; i++)
                code = flam_samples_append(fixes, &entries[i].sample, error);
    }
    return sql_finish_with(&rows, code, error);
}

static enum flam_code hold_vote(struct store *store, struct flam_samples *fixes, double now_s,
                                struct area *area, struct flam_error *error)
{
    const struct flam_bounds bounds = area_bounds(area, now_s);
    const struct area old = *area;
    struct flam_origin_vote vote;

    TRY(add_stored_fixes(store, fixes, error));
    if (!flam_origin_choose(fixes->items, fixes->count, &bounds, &vote))
        return FLAM_OK;
    if (vote.agreeing > vote.standing) {
        area->has_origin = true;
        area->origin_lat_deg = vote.lat_deg;
        area->origin_lon_deg = vote.lon_deg;
    }
    area->settled = vote.agreeing >= SETTLING_FIXES;
    if (vote.agreeing <= vote.standing && !area->settled)
        return FLAM_OK;
    return replace(store, &old, area, now_s, error);
}

enum flam_code area_consider(struct store *store, const struct flam_sample *samples, size_t count,
                             double now_s, struct area *area, struct flam_error *error)
{
    const struct flam_bounds anywhere = {.now_s = now_s};
    struct flam_samples fixes = {0};
    enum flam_drop reason;
    enum flam_code code = area_load(store, area, error);

    for (size_t i = 0; code == FLAM_OK && !area->settled && i < count; i++)
        if (samples[i].kind == FLAM_FIX && flam_sample_plausible(&samples[i], &anywhere, &reason))
            code = flam_samples_append(&fixes, &samples[i], error);
    if (code == FLAM_OK && fixes.count > 0)
        code = hold_vote(store, &fixes, now_s, area, error);
    flam_samples_free(&fixes);
    return code;
}

enum flam_code area_configure(struct store *store, const struct flam_settings *settings,
                              double now_s, struct flam_error *error)
{
    struct area old;

    TRY(area_load(store, &old, error));

    struct area area = old;

    area.max_range_m = settings->max_range_m;
    if (settings->has_origin) {
        area.has_origin = area.settled = true;
        area.origin_lat_deg = settings->origin_lat_deg;
        area.origin_lon_deg = settings->origin_lon_deg;
    }
    TRY(replace(store, &old, &area, now_s, error));
    if (area.has_origin)
        return FLAM_OK;

    /* Fixes that lay in the future when they came have had no vote. */
    struct flam_samples fixes = {0};
    const enum flam_code code = hold_vote(store, &fixes, now_s, &area, error);

    flam_samples_free(&fixes);
    return code;
}
