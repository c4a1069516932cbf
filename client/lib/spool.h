/*
 * A queue of records that survives a crash: a file that is appended to at one end and released at
 * the other. After a crash a released record may come again, and one that was synced is never
 * lost. For one thread at a time.
 */
#ifndef FLAM_CLIENT_SPOOL_H
#define FLAM_CLIENT_SPOOL_H

#include "proto/frame.h"

struct spool {
    int fd;
    char *path;      /* NULL for a spool in memory */
    uint64_t head;   /* the offset of the first record that is not released */
    uint64_t end;    /* and of the next to be appended */
    uint64_t hollow; /* up to here, the space has been given back */
    uint64_t samples;
    uint64_t damaged_bytes; /* released so far */
};

/* Where a record lies. */
struct spool_entry {
    uint64_t next; /* the offset after it */
    uint32_t samples;
    uint64_t damaged_bytes; /* skipped to reach it */
};

/* `path` is NULL for memory. Whether it succeeds or not, spool_close must follow. */
enum flam_code spool_open(struct spool *spool, const char *path, struct flam_error *error);
void spool_close(struct spool *spool);

/* Appends a message, which holds `samples` samples. A failure leaves the spool as it was. */
enum flam_code spool_append(struct spool *spool, const ProtobufCMessage *message, uint32_t samples,
                            struct flam_error *error);

/* Makes all that was appended survive a power cut. Any thread may call it at any time. */
enum flam_code spool_sync(const struct spool *spool, struct flam_error *error);

/*
 * Replaces the contents of `message` with the first sound record at or after an offset. It is left
 * empty if there is none, and the entry then reaches the spool's end.
 */
enum flam_code spool_read(const struct spool *spool, uint64_t offset, struct frame_bytes *message,
                          struct spool_entry *entry, struct flam_error *error);

/* Releases the first entry. When that empties the spool, offsets start again from the new head. */
enum flam_code spool_release(struct spool *spool, const struct spool_entry *entry,
                             struct flam_error *error);

#endif
