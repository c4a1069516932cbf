#include "daemon/solving/live.h"

#include <stdlib.h>

#include "src/base/error.h"

enum flam_code live_load(struct live *live, struct store *reader,
                         const struct flam_settings *settings, struct flam_error *error)
{
    struct flam_estimator *estimator;
    struct flam_bytes snapshot;

    *live = (struct live){0};
    TRY(journal_load_snapshot(reader, &live->mark, &snapshot, error));

    const enum flam_code code =
        snapshot.size > 0 ? flam_estimator_load(snapshot.data, snapshot.size, &estimator, error)
                          : flam_estimator_create(settings, &estimator, error);

    free(snapshot.data);
    if (code != FLAM_OK)
        return code;
    live->estimator = estimator;
    /* It may have been saved in the middle of a backlog. */
    live->more = snapshot.size > 0;
    return FLAM_OK;
}

struct saving {
    struct watermark mark;
    struct flam_bytes snapshot;
};

static enum flam_code write_snapshot(struct store *store, void *context, struct flam_error *error)
{
    const struct saving *saving = context;

    return journal_save_snapshot(store, &saving->mark, &saving->snapshot, error);
}

enum flam_code live_save(struct live *live, struct writer *writer, struct flam_error *error)
{
    struct saving saving = {.mark = live->mark};

    TRY(flam_estimator_save(live->estimator, &saving.snapshot, error));

    const enum flam_code code = writer_call(writer, STORE_WRITE, write_snapshot, &saving, error);

    free(saving.snapshot.data);
    live->unsaved = code != FLAM_OK;
    return code;
}

void live_drop(struct live *live)
{
    if (live->estimator != NULL)
        flam_estimator_destroy(live->estimator);
    live->estimator = NULL;
    live->more = live->unsaved = false;
}

static enum flam_code read_news(struct store *reader, int64_t since, struct journal_head *head,
                                struct arrivals *arrivals, struct flam_error *error)
{
    TRY(store_begin(reader, STORE_READ, error));
    TRY(journal_head(reader, head, error));
    return journal_since(reader, since, arrivals, error);
}

enum flam_code live_notify(struct live *live, struct store *reader, uint64_t *largest,
                           struct flam_error *error)
{
    struct arrivals arrivals = {0};
    struct journal_head head = {0};
    enum flam_code code =
        store_end(reader, read_news(reader, live->mark.notified, &head, &arrivals, error), error);

    *largest = 0;
    for (size_t i = 0; code == FLAM_OK && i < arrivals.count; i++) {
        const struct arrival *arrival = &arrivals.items[i];

        code = flam_estimator_notify(live->estimator, arrival->vehicle, arrival->from_s, error);
        live->backlog += arrival->count;
        live->more = live->unsaved = true;
        *largest = arrival->count > *largest ? arrival->count : *largest;
    }
    if (code == FLAM_OK)
        live->mark.notified = head.sequence;
    free(arrivals.items);
    return code;
}

enum flam_code live_update(struct live *live, struct archive *archive, struct flam_error *error)
{
    const struct flam_archive interface = archive_interface(archive);

    TRY(flam_estimator_update(live->estimator, &interface, &live->more, error));
    live->unsaved = live->unsaved || live->more;
    if (!live->more)
        live->backlog = 0;
    return FLAM_OK;
}
