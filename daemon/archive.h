/* The database as the estimator sees it. */
#ifndef FLAM_DAEMON_ARCHIVE_H
#define FLAM_DAEMON_ARCHIVE_H

#include "daemon/pulse.h"
#include "daemon/writer.h"
#include "flam/flam.h"

/* One thread's way in. */
struct archive {
    struct store *reader;
    struct writer *writer; /* NULL where nothing is put */
    struct pulse *pulse;   /* beaten at each read of samples; NULL where none are read */
};

/* Valid for as long as `archive` is. All but `get` need the reader outside a transaction. */
struct flam_archive archive_interface(struct archive *archive);

#endif
