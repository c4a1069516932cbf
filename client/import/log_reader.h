/* The log format, and CSV that comes near it, as samples. */
#ifndef FLAM_IMPORT_LOG_READER_H
#define FLAM_IMPORT_LOG_READER_H

#include "client/import/lines.h"

/* Reads to the end, into the lines' intake. */
enum flam_code log_read(struct lines *lines, struct flam_error *error);

#endif
