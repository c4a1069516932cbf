/* A line on standard error that is redrawn in place. Off a terminal, nothing is shown. */
#ifndef FLAM_CLI_PROGRESS_H
#define FLAM_CLI_PROGRESS_H

#include <stdbool.h>

/* Zero it to begin. For one thread at a time. */
struct progress {
    double drawn_s;
    bool shown;
};

/* Cheap to call often. A share of NaN leaves out the bar. */
void progress_show(struct progress *progress, const char *label, double share, const char *detail);
void progress_clear(struct progress *progress);

#endif
