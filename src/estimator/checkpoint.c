#include "src/estimator/checkpoint.h"

#include <stdlib.h>
#include <string.h>

#include "src/base/error.h"
#include "src/condense/condense.h"
#include "src/estimator/record.h"

/* A late upload spoils the latest, and then the one before it saves starting over. */
static const int KEPT_CHECKPOINTS = 2;

/* A record is a snapshot, and then this. */
struct trailer {
    double until_s;
    uint64_t stamp;
};

enum flam_code checkpoint_stamp(const struct source *source, int64_t last_page, uint64_t *stamp,
                                struct flam_error *error)
{
    const struct flam_archive *archive = source->archive;
    const double spans[] = {source->settings->horizon_s,
                            (double)source->settings->refine_memory_bytes};

    *stamp = record_hash(0, spans, sizeof spans);
    for (size_t i = 0; i < source->vehicle_count; i++) {
        struct beginning beginning;
        uint64_t revision;

        TRY(archive->revision(archive->context, source->vehicles[i], record_page(-INFINITY),
                              last_page, &revision, error));
        if (revision == 0)
            continue;

        /* A first fix, however late, brings the vehicle's earlier samples into the solution. */
        TRY(condense_find_start(source->settings, archive, source->vehicles[i], &beginning, error));

        const uint64_t state[] = {revision, beginning.has_fix};

        *stamp += record_hash(source->vehicles[i], state, sizeof state);
    }
    return FLAM_OK;
}

int64_t checkpoint_reach(double until_s)
{
    return record_page(until_s) + 1;
}

static enum flam_code remove_old(const struct flam_archive *archive, struct flam_record_key key,
                                 struct flam_error *error)
{
    for (int kept = 1; kept < KEPT_CHECKPOINTS; kept++) {
        struct flam_bytes bytes = {0};

        key.page--;
        TRY(archive->get(archive->context, &key, FLAM_SEEK_AT_OR_BEFORE, &bytes, error));
        free(bytes.data);
        if (bytes.size == 0)
            return FLAM_OK;
    }
    return record_remove(archive, (struct flam_record_key){key.record, 0, record_page(-INFINITY)},
                         key.page, error);
}

enum flam_code checkpoint_store(const struct source *source, const struct flam_estimator *estimator,
                                double until_s, struct flam_error *error)
{
    const struct flam_record_key key = {FLAM_RECORD_CHECKPOINT, 0, record_page(until_s)};
    struct trailer trailer = {.until_s = until_s};
    struct flam_bytes bytes;

    TRY(checkpoint_stamp(source, checkpoint_reach(until_s), &trailer.stamp, error));
    TRY(flam_estimator_save(estimator, &bytes, error));

    struct record_writer writer = {bytes.data, bytes.size, bytes.size, false};

    record_write(&writer, &trailer, sizeof trailer);
    TRY(record_put(&writer, FLAM_RECORD_CHECKPOINT, source->archive, &key, error));
    return remove_old(source->archive, key, error);
}

/* Leaves *estimator NULL if the checkpoint no longer holds. */
static enum flam_code open_checkpoint(const struct source *source, const struct flam_bytes *bytes,
                                      struct flam_estimator **estimator, double *until_s,
                                      struct flam_error *error)
{
    struct record_reader reader;
    struct trailer trailer;
    uint64_t stamp;

    if (!record_open(&reader, bytes->data, bytes->size, FLAM_RECORD_CHECKPOINT) ||
        reader.left < sizeof trailer)
        return FLAM_OK;

    const size_t size = reader.left - sizeof trailer;

    memcpy(&trailer, bytes->data + size, sizeof trailer);
    TRY(checkpoint_stamp(source, checkpoint_reach(trailer.until_s), &stamp, error));
    if (stamp != trailer.stamp)
        return FLAM_OK;

    const enum flam_code code = flam_estimator_load(bytes->data, size, estimator, error);

    if (code != FLAM_OK)
        return code == FLAM_INVALID ? FLAM_OK : code;
    if (flam_estimator_suits(*estimator, source->settings)) {
        (*estimator)->settings = *source->settings;
        *until_s = trailer.until_s;
    } else {
        flam_estimator_destroy(*estimator);
        *estimator = NULL;
    }
    return FLAM_OK;
}

enum flam_code checkpoint_resume(const struct source *source, struct flam_estimator **estimator,
                                 double *until_s, struct flam_error *error)
{
    const struct flam_archive *archive = source->archive;
    struct flam_record_key key = {FLAM_RECORD_CHECKPOINT, 0, record_page(INFINITY)};

    *estimator = NULL;
    *until_s = -INFINITY;
    for (;; key.page--) {
        struct flam_bytes bytes = {0};

        TRY(archive->get(archive->context, &key, FLAM_SEEK_AT_OR_BEFORE, &bytes, error));

        const enum flam_code code = open_checkpoint(source, &bytes, estimator, until_s, error);

        free(bytes.data);
        if (code != FLAM_OK || *estimator != NULL)
            return code;
        if (bytes.size == 0)
            return flam_estimator_create(source->settings, estimator, error);
        TRY(archive->put(archive->context, &key, NULL, 0, error));
    }
}
