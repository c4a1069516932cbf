/* The options of the commands that read files. Both groups fill a struct import_options. */
#ifndef FLAM_CLI_INPUT_H
#define FLAM_CLI_INPUT_H

#include "client/import/points.h"
#include "client/options/options.h"

extern const struct option_group INPUT_OPTIONS;       /* for logs */
extern const struct option_group INPUT_TABLE_OPTIONS; /* for --at */

/* An import_sink's `warning`, which prints on standard error. */
void input_warn(void *context, const char *text);

/* Prints the line that ends a read, on standard error. */
void input_summarise(const char *path, const struct import_summary *summary);

#endif
