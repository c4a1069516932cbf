#include "client/import/pacer.h"

#include <math.h>

enum {
    MOST_WAITING = 1 << 17 /* of one kind: three and a half hours at 10 Hz */
};

/* Marks no further apart than this are a receiver's usual pace. */
static const double LONGEST_USUAL_S = 10.0;

/* A longer stretch is a pause in the logging if it holds under this share of its readings. */
static const double FEWEST_SHARE = 0.5;

void pacer_init(struct pacer *pacer, struct intake *intake)
{
    *pacer = (struct pacer){.intake = intake, .mark_s = NAN};
}

void pacer_free(struct pacer *pacer)
{
    for (int kind = 0; kind < FLAM_KIND_COUNT; kind++)
        flam_samples_free(&pacer->queues[kind].waiting);
}

static enum flam_code release(struct pacer *pacer, struct pacer_queue *queue, double step_s,
                              struct flam_error *error)
{
    for (size_t i = 0; i < queue->waiting.count; i++) {
        struct flam_sample sample = queue->waiting.items[i];

        sample.time_s = pacer->mark_s + round((double)queue->given++ * step_s * 1e3) / 1e3;
        TRY(intake_sample(pacer->intake, sample, error));
    }
    queue->waiting.count = 0;
    return FLAM_OK;
}

enum flam_code pacer_add(struct pacer *pacer, struct flam_sample sample, struct flam_error *error)
{
    struct pacer_queue *queue = &pacer->queues[sample.kind];

    if (queue->waiting.count == MOST_WAITING && queue->period_s > 0.0)
        TRY(release(pacer, queue, queue->period_s, error));
    if (isnan(pacer->mark_s) || queue->waiting.count == MOST_WAITING) {
        intake_count(pacer->intake, IMPORT_DROP_NO_TIME);
        return FLAM_OK;
    }
    TRY(flam_samples_append(&queue->waiting, &sample, error));
    return queue->given == 0 ? release(pacer, queue, 0.0, error) : FLAM_OK;
}

/* The time between a queue's readings over a span, which is NaN or negative if it has no end. */
static double choose_step(struct pacer_queue *queue, double span_s)
{
    double count = (double)(queue->given + queue->waiting.count);
    double even_s = span_s / count;

    if (!(span_s > 0.0))
        return queue->period_s > 0.0 ? queue->period_s : 1.0 / count;
    if (span_s <= LONGEST_USUAL_S)
        queue->period_s = even_s;
    else if (queue->period_s > 0.0 && queue->period_s < FEWEST_SHARE * even_s)
        return queue->period_s;
    return even_s;
}

enum flam_code pacer_mark(struct pacer *pacer, double time_s, struct flam_error *error)
{
    double span_s = time_s - pacer->mark_s;

    /* The same epoch again, or a second receiver that runs a little behind the first. */
    if (span_s <= 0.0 && span_s > -LONGEST_USUAL_S)
        return FLAM_OK;

    for (int kind = 0; kind < FLAM_KIND_COUNT; kind++) {
        struct pacer_queue *queue = &pacer->queues[kind];

        if (queue->given > 0)
            TRY(release(pacer, queue, choose_step(queue, span_s), error));
        queue->given = 0;
    }
    pacer->mark_s = time_s;
    return FLAM_OK;
}
