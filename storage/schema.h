/* Private to storage/: the tables, and the steps from each released schema to the next. */
#ifndef FLAM_STORAGE_SCHEMA_H
#define FLAM_STORAGE_SCHEMA_H

#include "storage/store.h"

/* Passes an empty database, and one of ours that is not from a later release. Writes nothing. */
enum flam_code schema_check(struct store *store, struct flam_error *error);

/* Takes each missing step in a transaction of its own. */
enum flam_code schema_migrate(struct store *store, struct flam_error *error);

#endif
