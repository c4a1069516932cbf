/*
 * The bytes of what the estimator leaves in the archive. A record holds structs as they are in
 * memory, under a seal of its format and contents. One whose seal is broken, by damage or by a
 * release with another layout, is as good as absent, and is made again from the samples.
 */
#ifndef FLAM_ESTIMATOR_RECORD_H
#define FLAM_ESTIMATOR_RECORD_H

#include "flam/flam.h"

/* Mixes data into a hash, against accident rather than malice. */
uint64_t record_hash(uint64_t hash, const void *data, size_t size);

/* The page that holds a time, which may be infinite. */
int64_t record_page(double time_s);

/* Zero it to begin. */
struct record_writer {
    uint8_t *items;
    size_t count, capacity;
    bool out_of_memory;
};

void record_write(struct record_writer *writer, const void *data, size_t size);

/* Hands the writer's memory to `bytes`, or frees it on failure. */
enum flam_code record_seal(struct record_writer *writer, uint64_t format, struct flam_bytes *bytes,
                           struct flam_error *error);

/* Seals, puts and frees. */
enum flam_code record_put(struct record_writer *writer, uint64_t format,
                          const struct flam_archive *archive, const struct flam_record_key *key,
                          struct flam_error *error);

/* Removes the records of the key's kind and vehicle, from its page to just before `end`. */
enum flam_code record_remove(const struct flam_archive *archive, struct flam_record_key key,
                             int64_t end, struct flam_error *error);

/* The contents begin with the bytes, so they are aligned as malloc's memory is. */
struct record_reader {
    const uint8_t *next;
    size_t left;
};

/* False, with nothing left to read, if the seal is not of this format and these contents. */
bool record_open(struct record_reader *reader, const uint8_t *data, size_t size, uint64_t format);

/* False if so much is not left. */
bool record_read(struct record_reader *reader, void *data, size_t size);

#endif
