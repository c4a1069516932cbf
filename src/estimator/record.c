#include "src/estimator/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/array.h"
#include "src/base/error.h"

/* Beyond any valid time, and far from overflow when a page or two is added. */
static const double FURTHEST_PAGE = 1e12;

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

uint64_t record_hash(uint64_t hash, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    size_t done = 0;

    for (uint64_t word; done + sizeof word <= size; done += sizeof word) {
        memcpy(&word, bytes + done, sizeof word);
        hash = mix(hash, word);
    }
    for (; done < size; done++)
        hash = mix(hash, bytes[done]);
    return mix(hash, size);
}

int64_t record_page(double time_s)
{
    return (int64_t)fmin(fmax(floor(time_s / FLAM_PAGE_S), -FURTHEST_PAGE), FURTHEST_PAGE);
}

void record_write(struct record_writer *writer, const void *data, size_t size)
{
    if (size == 0)
        return;
    if (!ARRAY_RESERVE(writer, writer->count + size)) {
        writer->out_of_memory = true;
        return;
    }
    memcpy(writer->items + writer->count, data, size);
    writer->count += size;
}

enum flam_code record_seal(struct record_writer *writer, uint64_t format, struct flam_bytes *bytes,
                           struct flam_error *error)
{
    const uint64_t seal = record_hash(format, writer->items, writer->count);

    record_write(writer, &seal, sizeof seal);
    if (writer->out_of_memory) {
        free(writer->items);
        return FAIL_NO_MEMORY(error);
    }
    *bytes = (struct flam_bytes){writer->items, writer->count};
    return FLAM_OK;
}

enum flam_code record_put(struct record_writer *writer, uint64_t format,
                          const struct flam_archive *archive, const struct flam_record_key *key,
                          struct flam_error *error)
{
    struct flam_bytes bytes;

    TRY(record_seal(writer, format, &bytes, error));

    const enum flam_code code = archive->put(archive->context, key, bytes.data, bytes.size, error);

    free(bytes.data);
    return code;
}

enum flam_code record_remove(const struct flam_archive *archive, struct flam_record_key key,
                             int64_t end, struct flam_error *error)
{
    for (; key.page < end; key.page++) {
        struct flam_bytes bytes = {0};

        TRY(archive->get(archive->context, &key, FLAM_SEEK_AT_OR_AFTER, &bytes, error));
        free(bytes.data);
        if (bytes.size == 0 || key.page >= end)
            break;
        TRY(archive->put(archive->context, &key, NULL, 0, error));
    }
    return FLAM_OK;
}

bool record_open(struct record_reader *reader, const uint8_t *data, size_t size, uint64_t format)
{
    uint64_t seal;

    *reader = (struct record_reader){data, 0};
    if (size < sizeof seal)
        return false;
    memcpy(&seal, data + size - sizeof seal, sizeof seal);
    if (seal != record_hash(format, data, size - sizeof seal))
        return false;
    reader->left = size - sizeof seal;
    return true;
}

bool record_read(struct record_reader *reader, void *data, size_t size)
{
    if (size > reader->left)
        return false;
    if (size > 0)
        memcpy(data, reader->next, size);
    reader->next += size;
    reader->left -= size;
    return true;
}
