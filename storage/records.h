/* What the estimator derives, as opaque bytes: a flam_archive's `get` and `put`. */
#ifndef FLAM_STORAGE_RECORDS_H
#define FLAM_STORAGE_RECORDS_H

#include "flam/flam.h"
#include "storage/store.h"

enum flam_code records_get(struct store *store, struct flam_record_key *key, enum flam_seek seek,
                           struct flam_bytes *bytes, struct flam_error *error);

enum flam_code records_put(struct store *store, const struct flam_record_key *key,
                           const uint8_t *data, size_t size, struct flam_error *error);

#endif
