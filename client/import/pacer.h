/*
 * Gives times to readings that have none, from the GPS times between which they lie. The readings
 * of one kind are spread evenly from one mark to the next. The first takes the mark's own time and
 * goes on at once; the others wait for the next mark.
 */
#ifndef FLAM_IMPORT_PACER_H
#define FLAM_IMPORT_PACER_H

#include "client/import/intake.h"

struct pacer_queue {
    struct flam_samples waiting;
    size_t given;    /* since the mark */
    double period_s; /* between readings, as last seen; 0 until then */
};

struct pacer {
    struct intake *intake;
    double mark_s; /* NaN before the first */
    struct pacer_queue queues[FLAM_KIND_COUNT];
};

void pacer_init(struct pacer *pacer, struct intake *intake);
void pacer_free(struct pacer *pacer);

/* Takes a sample, whatever its time. Before the first mark, it is dropped. */
enum flam_code pacer_add(struct pacer *pacer, struct flam_sample sample, struct flam_error *error);

/* Says what the time now is, or with NaN that the file has ended. */
enum flam_code pacer_mark(struct pacer *pacer, double time_s, struct flam_error *error);

#endif
