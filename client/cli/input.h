/* The options of the commands that read files. Both groups fill a struct import_options. */
#ifndef FLAM_CLI_INPUT_H
#define FLAM_CLI_INPUT_H

#include "client/cli/options.h"
#include "client/import/points.h"

extern const struct option_group INPUT_OPTIONS;       /* for logs */
extern const struct option_group INPUT_TABLE_OPTIONS; /* for --at */

/* A double: a time as a log may have it, "now", or a duration from now, as in "+2h" or "-30m". */
option_parser option_time;
#define INPUT_TIME_FORMS "ISO 8601 (UTC unless it says), Unix seconds, now, +2h or -30m"

/* An import_sink's `warning`, which prints on standard error. */
void input_warn(void *context, const char *text);

/* Prints the line that ends a read, on standard error. */
void input_summarise(const char *path, const struct import_summary *summary);

#endif
