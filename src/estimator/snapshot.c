/* An estimator as bytes: its structs as they are in memory, each followed by its arrays. */
#include <stdlib.h>
#include <string.h>

#include "src/base/array.h"
#include "src/base/error.h"
#include "src/estimator/estimator.h"
#include "src/estimator/record.h"

/* Raise it when a saved number comes to mean something else. A change of size is noticed anyway. */
static const size_t SNAPSHOT_VERSION = 1;

static uint64_t snapshot_format(void)
{
    const size_t layout[] = {
        SNAPSHOT_VERSION,        sizeof(struct flam_estimator), sizeof(struct vehicle),
        sizeof(struct keyframe), sizeof(struct node),           sizeof(struct loose_node),
        sizeof(struct site),
    };

    return record_hash(0, layout, sizeof layout);
}

#define WRITE_ARRAY(writer, array) \
    record_write(writer, (array).items, (array).count * sizeof *(array).items)

static size_t values_size(const struct field *field, size_t sites)
{
    return sites * (size_t)field_size(field) * sizeof *field->values;
}

static size_t marginals_size(const struct field *field, size_t sites)
{
    return sites * FIELD_LATTICE * field_marginal_size(field) * sizeof *field->marginals;
}

enum flam_code flam_estimator_save(const struct flam_estimator *estimator, struct flam_bytes *bytes,
                                   struct flam_error *error)
{
    const struct field *field = &estimator->map.field;
    const struct summary *summary = &estimator->summary;
    struct record_writer writer = {0};

    record_write(&writer, estimator, sizeof *estimator);
    FOR_EACH_VEHICLE (vehicle, estimator) {
        record_write(&writer, vehicle, sizeof *vehicle);
        WRITE_ARRAY(&writer, vehicle->window);
    }
    WRITE_ARRAY(&writer, estimator->map.nodes);
    WRITE_ARRAY(&writer, estimator->map.loose);
    record_write(&writer, field->sites, field->count * sizeof *field->sites);
    record_write(&writer, field->values, values_size(field, field->count));
    record_write(&writer, field->marginals, marginals_size(field, field->count));
    record_write(&writer, summary->mean, (size_t)summary->size * sizeof *summary->mean);
    for (int row = 0; row < summary->size; row++)
        record_write(&writer, summary_row(summary, row), (size_t)(row + 1) * sizeof(double));
    return record_seal(&writer, snapshot_format(), bytes, error);
}

/* The seal vouches for the counts, so from here on only memory can fail. */

#define READ_ARRAY(reader, array, length)                                      \
    (ARRAY_RESERVE(array, length) &&                                           \
     record_read(reader, (array)->items, (length) * sizeof *(array)->items) && \
     ((array)->count = (length), true))

static bool read_vehicle(struct record_reader *reader, struct flam_estimator *estimator)
{
    struct vehicle saved;

    if (!record_read(reader, &saved, sizeof saved))
        return false;

    const size_t keyframes = saved.window.count;

    memset(&saved.window, 0, sizeof saved.window);
    memset(&saved.incoming, 0, sizeof saved.incoming);
    return ARRAY_PUSH(&estimator->vehicles, saved) &&
           READ_ARRAY(reader, &estimator->vehicles.items[estimator->vehicles.count - 1].window,
                      keyframes);
}

static bool read_map(struct record_reader *reader, const struct map *saved, struct map *map)
{
    struct field *field = &map->field;
    const size_t sites = saved->field.count;

    map->mean_block = saved->mean_block;
    field->node_count = saved->field.node_count;
    memcpy(field->mean, saved->field.mean, sizeof field->mean);
    memcpy(field->mean_covariance, saved->field.mean_covariance, sizeof field->mean_covariance);
    memcpy(field->variance, saved->field.variance, sizeof field->variance);
    if (!READ_ARRAY(reader, &map->nodes, saved->nodes.count) ||
        !READ_ARRAY(reader, &map->loose, saved->loose.count) || !field_reserve(field, sites) ||
        !record_read(reader, field->sites, sites * sizeof *field->sites) ||
        !record_read(reader, field->values, values_size(field, sites)) ||
        !record_read(reader, field->marginals, marginals_size(field, sites)))
        return false;
    field->count = sites;
    field_index(field);
    return true;
}

static bool read_summary(struct record_reader *reader, int size, struct summary *summary)
{
    bool ok = summary_allocate(summary, size) &&
              record_read(reader, summary->mean, (size_t)size * sizeof *summary->mean);

    for (int row = 0; ok && row < size; row++)
        ok = record_read(reader, summary_row(summary, row), (size_t)(row + 1) * sizeof(double));
    if (ok)
        summary_mirror(summary);
    return ok;
}

static bool read_state(struct record_reader *reader, const struct flam_estimator *saved,
                       struct flam_estimator *estimator)
{
    memcpy(estimator->sea, saved->sea, sizeof estimator->sea);
    estimator->clock_s = saved->clock_s;
    estimator->epoch_end_s = saved->epoch_end_s;
    for (size_t i = 0; i < saved->vehicles.count; i++)
        if (!read_vehicle(reader, estimator))
            return false;
    return read_map(reader, &saved->map, &estimator->map) &&
           read_summary(reader, saved->summary.size, &estimator->summary);
}

enum flam_code flam_estimator_load(const uint8_t *data, size_t size,
                                   struct flam_estimator **estimator, struct flam_error *error)
{
    struct flam_estimator saved; /* its pointers mean nothing here */
    struct record_reader reader;

    *estimator = NULL;
    if (!record_open(&reader, data, size, snapshot_format()) ||
        !record_read(&reader, &saved, sizeof saved))
        return FAIL(error, FLAM_INVALID, "the snapshot is damaged, or from another release");
    TRY(flam_estimator_create(&saved.settings, estimator, error));
    if (read_state(&reader, &saved, *estimator))
        return FLAM_OK;
    flam_estimator_destroy(*estimator);
    *estimator = NULL;
    return FAIL_NO_MEMORY(error);
}

enum flam_code estimator_copy(const struct flam_estimator *estimator, struct flam_estimator **copy,
                              struct flam_error *error)
{
    struct flam_bytes bytes;

    *copy = NULL;
    TRY(flam_estimator_save(estimator, &bytes, error));

    const enum flam_code code = flam_estimator_load(bytes.data, bytes.size, copy, error);

    free(bytes.data);
    return code;
}
