#include "daemon/archive.h"

#include "storage/records.h"
#include "storage/samples.h"

static enum flam_code read_samples(void *context, uint32_t vehicle, enum flam_kind kind,
                                   double from_s, double to_s, struct flam_samples *samples,
                                   struct flam_error *error)
{
    const struct archive *archive = context;
    struct store *store = archive->reader;
    enum flam_code code = store_begin(store, STORE_READ, error);

    pulse_beat(archive->pulse);
    if (code == FLAM_OK)
        code = samples_read(store, vehicle, kind, (struct flam_span){from_s, to_s}, samples, error);
    return store_end(store, code, error);
}

static enum flam_code read_revision(void *context, uint32_t vehicle, int64_t first_page,
                                    int64_t last_page, uint64_t *revision, struct flam_error *error)
{
    const struct archive *archive = context;

    return samples_revision(archive->reader, vehicle, first_page, last_page, revision, error);
}

static enum flam_code get_record(void *context, struct flam_record_key *key, enum flam_seek seek,
                                 struct flam_bytes *bytes, struct flam_error *error)
{
    const struct archive *archive = context;

    return records_get(archive->reader, key, seek, bytes, error);
}

struct record {
    const struct flam_record_key *key;
    const uint8_t *data;
    size_t size;
};

static enum flam_code write_record(struct store *store, void *context, struct flam_error *error)
{
    const struct record *record = context;

    return records_put(store, record->key, record->data, record->size, error);
}

static enum flam_code put_record(void *context, const struct flam_record_key *key,
                                 const uint8_t *data, size_t size, struct flam_error *error)
{
    const struct archive *archive = context;
    struct record record = {key, data, size};

    return writer_call(archive->writer, STORE_WRITE, write_record, &record, error);
}

struct flam_archive archive_interface(struct archive *archive)
{
    return (struct flam_archive){archive, read_samples, read_revision, get_record, put_record};
}
