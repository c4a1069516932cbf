/* NMEA 0183 as samples. */
#ifndef FLAM_IMPORT_NMEA_H
#define FLAM_IMPORT_NMEA_H

#include "client/import/lines.h"

/* Reads to the end, into the lines' intake. */
enum flam_code nmea_read(struct lines *lines, struct flam_error *error);

#endif
