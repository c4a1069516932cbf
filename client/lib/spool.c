/*
 * The file is a header and then records, with integers least significant byte first:
 *
 *     header   "flamspl1", the head (8), a checksum of the head (8)
 *     record   "\xF1rec", a checksum of the rest (8), size (4), samples (4), `size` bytes
 *
 * The head is written without a sync, since an old one only repeats records. A record that is torn
 * or damaged fails its checksum, and reading goes on at the next marker.
 */
#include "client/lib/spool.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <gnutls/crypto.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/lib/file.h"
#include "src/base/array.h"
#include "src/base/error.h"

struct header {
    char magic[8];
    uint64_t head;
    uint8_t checksum[8];
};

struct record {
    char marker[4];
    uint8_t checksum[8];
    uint32_t size;
    uint32_t samples;
};

_Static_assert(sizeof(struct header) == 24 && sizeof(struct record) == 20, "no padding");

static const char MAGIC[8] = "flamspl1";
static const char MARKER[4] = "\xF1rec";

enum {
    START = sizeof(struct header),
    SEARCH_BYTES = 4096,
    HOLLOW_STEP_BYTES = 1 << 20, /* released space is given back this much at a time */
};

static enum flam_code fail_io(const struct spool *spool, const char *verb, struct flam_error *error)
{
    return FAIL(error, FLAM_IO, "cannot %s the spool %s: %s", verb,
                spool->path != NULL ? spool->path : "in memory", strerror(errno));
}

/* The first bytes of a SHA-256, which is at hand for TLS. */
static void checksum(const void *data, size_t size, uint8_t sum[8])
{
    uint8_t digest[32] = {0};

    gnutls_hash_fast(GNUTLS_DIG_SHA256, data, size, digest);
    memcpy(sum, digest, 8);
}

static bool matches(const void *data, size_t size, const uint8_t sum[8])
{
    uint8_t found[8];

    checksum(data, size, found);
    return memcmp(found, sum, sizeof found) == 0;
}

static enum flam_code write_head(struct spool *spool, uint64_t head, struct flam_error *error)
{
    struct header header = {.head = htole64(head)};

    memcpy(header.magic, MAGIC, sizeof MAGIC);
    checksum(&header.head, sizeof header.head, header.checksum);
    if (!file_write_at(spool->fd, 0, &header, sizeof header))
        return fail_io(spool, "write", error);
    spool->head = head;
    return FLAM_OK;
}

enum flam_code spool_sync(const struct spool *spool, struct flam_error *error)
{
    return fdatasync(spool->fd) == 0 ? FLAM_OK : fail_io(spool, "sync", error);
}

enum flam_code spool_append(struct spool *spool, const ProtobufCMessage *message, uint32_t samples,
                            struct flam_error *error)
{
    size_t message_size = protobuf_c_message_get_packed_size(message);
    size_t size = sizeof(struct record) + message_size;
    struct record *record = malloc(size);

    if (record == NULL)
        return FAIL_NO_MEMORY(error);
    memcpy(record->marker, MARKER, sizeof MARKER);
    record->size = htole32((uint32_t)message_size);
    record->samples = htole32(samples);
    protobuf_c_message_pack(message, (uint8_t *)(record + 1));
    checksum(&record->size, size - offsetof(struct record, size), record->checksum);

    /* What a failed write leaves lies past the end, where the next record overwrites it. */
    enum flam_code code = FLAM_OK;
    if (file_write_at(spool->fd, spool->end, record, size)) {
        spool->end += size;
        spool->samples += samples;
    } else {
        code = fail_io(spool, "write", error);
    }
    free(record);
    return code;
}

/* Leaves `message` empty unless a sound record starts exactly at the offset. */
static enum flam_code read_record(const struct spool *spool, uint64_t offset,
                                  struct frame_bytes *message, struct spool_entry *entry,
                                  struct flam_error *error)
{
    const size_t counts_size = sizeof(struct record) - offsetof(struct record, size);
    struct record record;

    if (!file_read_at(spool->fd, offset, &record, sizeof record))
        return fail_io(spool, "read", error);

    size_t size = le32toh(record.size);
    uint64_t next = offset + sizeof record + size;
    if (memcmp(record.marker, MARKER, sizeof MARKER) != 0 || size > FRAME_MAX_REQUEST_BYTES ||
        next > spool->end)
        return FLAM_OK;
    if (!ARRAY_RESERVE(message, counts_size + size))
        return FAIL_NO_MEMORY(error);
    if (!file_read_at(spool->fd, next - size - counts_size, message->items, counts_size + size))
        return fail_io(spool, "read", error);
    if (matches(message->items, counts_size + size, record.checksum)) {
        memmove(message->items, message->items + counts_size, size);
        message->count = size;
        entry->next = next;
        entry->samples = le32toh(record.samples);
    }
    return FLAM_OK;
}

/* Moves the offset on, but not past the next place where a marker might begin. */
static enum flam_code skip_damage(const struct spool *spool, uint64_t *offset,
                                  struct flam_error *error)
{
    uint8_t bytes[SEARCH_BYTES];
    uint64_t remaining = spool->end - ++*offset;
    size_t size = remaining < sizeof bytes ? (size_t)remaining : sizeof bytes;

    if (!file_read_at(spool->fd, *offset, bytes, size))
        return fail_io(spool, "read", error);

    const uint8_t *found = memchr(bytes, (uint8_t)MARKER[0], size);
    *offset += found != NULL ? (size_t)(found - bytes) : size;
    return FLAM_OK;
}

enum flam_code spool_read(const struct spool *spool, uint64_t offset, struct frame_bytes *message,
                          struct spool_entry *entry, struct flam_error *error)
{
    *entry = (struct spool_entry){.next = spool->end, .damaged_bytes = spool->end - offset};
    message->count = 0;
    for (uint64_t at = offset; at + sizeof(struct record) < spool->end;) {
        TRY(read_record(spool, at, message, entry, error));
        if (message->count > 0) {
            entry->damaged_bytes = at - offset;
            break;
        }
        TRY(skip_damage(spool, &at, error));
    }
    return FLAM_OK;
}

/* On a long link something is always in flight, and the file would otherwise grow for ever. */
static enum flam_code hollow_out(struct spool *spool, struct flam_error *error)
{
    if (spool->head - spool->hollow < HOLLOW_STEP_BYTES)
        return FLAM_OK;
    TRY(spool_sync(spool, error));

    /* A file system that has no holes gets its space back when the spool next empties. */
    (void)fallocate(spool->fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, START,
                    (off_t)(spool->head - START));
    spool->hollow = spool->head;
    return FLAM_OK;
}

enum flam_code spool_release(struct spool *spool, const struct spool_entry *entry,
                             struct flam_error *error)
{
    spool->damaged_bytes += entry->damaged_bytes;
    spool->samples -= entry->samples;
    if (entry->next < spool->end) {
        TRY(write_head(spool, entry->next, error));
        return hollow_out(spool, error);
    }
    if (ftruncate(spool->fd, START) != 0)
        return fail_io(spool, "empty", error);
    spool->end = spool->hollow = START;
    spool->samples = 0;
    return write_head(spool, START, error);
}

/* Without this, a power cut could take the new file's name, and all that was synced into it. */
static enum flam_code sync_folder(const struct spool *spool, struct flam_error *error)
{
    char *copy = strdup(spool->path);
    int fd = copy != NULL ? open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    enum flam_code code =
        fd >= 0 && fsync(fd) == 0 ? FLAM_OK : fail_io(spool, "sync the folder of", error);

    if (fd >= 0)
        close(fd);
    free(copy);
    return code;
}

static enum flam_code count_samples(struct spool *spool, struct flam_error *error)
{
    struct frame_bytes message = {0};
    struct spool_entry entry = {.next = spool->head};
    enum flam_code code = FLAM_OK;

    while (code == FLAM_OK && entry.next < spool->end) {
        code = spool_read(spool, entry.next, &message, &entry, error);
        spool->samples += entry.samples;
    }
    free(message.items);
    return code;
}

static enum flam_code resume(struct spool *spool, uint64_t size, struct flam_error *error)
{
    struct header header = {0};

    if (size >= sizeof header && !file_read_at(spool->fd, 0, &header, sizeof header))
        return fail_io(spool, "read", error);
    if (memcmp(header.magic, MAGIC, sizeof MAGIC) != 0)
        return FAIL(error, FLAM_INVALID, "%s is not a flam spool, and was left alone", spool->path);

    /* A head past the end is from before the file was last emptied. */
    uint64_t head = le64toh(header.head);
    bool sound =
        matches(&header.head, sizeof header.head, header.checksum) && head >= START && head <= size;
    spool->end = size;
    TRY(write_head(spool, sound ? head : START, error));
    return count_samples(spool, error);
}

static enum flam_code open_file(struct spool *spool, struct flam_error *error)
{
    struct stat file;

    spool->fd = open(spool->path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (spool->fd < 0)
        return fail_io(spool, "open", error);
    if (flock(spool->fd, LOCK_EX | LOCK_NB) != 0)
        return errno == EWOULDBLOCK
                   ? FAIL(error, FLAM_INVALID, "another sender is using the spool %s", spool->path)
                   : fail_io(spool, "lock", error);
    if (fstat(spool->fd, &file) != 0)
        return fail_io(spool, "read", error);
    if (!S_ISREG(file.st_mode))
        return FAIL(error, FLAM_INVALID, "the spool %s is not a regular file", spool->path);
    if (file.st_size > 0)
        return resume(spool, (uint64_t)file.st_size, error);
    TRY(write_head(spool, START, error));
    TRY(spool_sync(spool, error));
    return sync_folder(spool, error);
}

enum flam_code spool_open(struct spool *spool, const char *path, struct flam_error *error)
{
    *spool = (struct spool){.fd = -1, .head = START, .end = START, .hollow = START};
    if (path == NULL) {
        spool->fd = memfd_create("flam-spool", MFD_CLOEXEC);
        return spool->fd >= 0 ? FLAM_OK : fail_io(spool, "make", error);
    }
    spool->path = strdup(path);
    return spool->path != NULL ? open_file(spool, error) : FAIL_NO_MEMORY(error);
}

void spool_close(struct spool *spool)
{
    if (spool->fd >= 0)
        close(spool->fd);
    free(spool->path);
}
