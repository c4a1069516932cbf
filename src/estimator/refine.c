/*
 * The refining tier. Time is cut into spans, each solved as one problem against the summary of
 * those before. A span ends with an epoch of the map, at the horizon, or when memory is spent.
 */
#include <stdlib.h>

#include "src/base/error.h"
#include "src/estimator/checkpoint.h"
#include "src/estimator/feed.h"
#include "src/estimator/grow.h"
#include "src/estimator/record.h"
#include "src/estimator/span.h"
#include "src/estimator/track.h"

/* What a leg costs in a whole solve, with its share of the map; as much again for each tide. */
static const size_t BYTES_PER_LEG = (size_t)48 * 1024;

/* A span is solved beside three copies of the summary, which take up to this much. */
static const size_t SUMMARIES_BYTES = (size_t)256 << 20;

/* If a span does not fit after all, spans are made this many times shorter, down to the least. */
static const size_t SHORTENING = 4;
static const size_t LEAST_SPAN_LEGS = 200;

/* The factorisation's share of the memory budget; the summaries and the legs have the rest. */
static const double GRAPH_MEMORY_SHARE = 0.7;

struct refinement {
    struct source source;
    const struct flam_progress *progress;
    size_t span_legs;

    struct flam_estimator *estimator;
    struct feed *feeds; /* one for each of its vehicles, in their order */
    size_t feed_count;
    struct span span;
    double first_s, last_s; /* of the whole run */

    /* The samples up to this page as the run found them, which a checkpoint can rest on. */
    int64_t sure_page;
    uint64_t sure_stamp;
};

static bool report_progress(void *context)
{
    const struct refinement *run = context;
    const struct span *span = &run->span;
    const double done_s = span->from_s + span->share_done * (span->to_s - span->from_s);
    const double share = (done_s - run->first_s) / (run->last_s - run->first_s);

    return run->progress == NULL ||
           run->progress->report(run->progress->context, fmin(fmax(share, 0.0), 1.0));
}

static enum flam_code store_refined_track(void *context, const struct vehicle *vehicle, size_t legs,
                                          struct flam_error *error)
{
    const struct refinement *run = context;

    return track_store(run->source.archive, FLAM_RECORD_REFINED_TRACK, vehicle, legs, error);
}

static enum flam_code open_feeds(struct refinement *run, double after_s, struct flam_error *error)
{
    const struct source *source = &run->source;

    for (size_t i = 0; i < source->vehicle_count; i++)
        if (estimator_vehicle(run->estimator, source->vehicles[i]) == NULL)
            return FAIL_NO_MEMORY(error);
    run->feeds = calloc(run->estimator->vehicles.count + 1, sizeof *run->feeds);
    run->span.legs = calloc(run->estimator->vehicles.count + 1, sizeof *run->span.legs);
    if (run->feeds == NULL || run->span.legs == NULL)
        return FAIL_NO_MEMORY(error);

    run->last_s = -INFINITY;
    FOR_EACH_VEHICLE (vehicle, run->estimator) {
        double last_s;

        TRY(condense_find_end(source->settings, source->archive, vehicle->id, &last_s, error));
        run->last_s = fmax(run->last_s, last_s);
    }
    run->sure_page = record_page(run->last_s) - 1;
    TRY(checkpoint_stamp(source, run->sure_page, &run->sure_stamp, error));

    FOR_EACH_VEHICLE (vehicle, run->estimator) {
        struct feed *feed = &run->feeds[run->feed_count++];

        TRY(feed_open(feed, source->settings, source->archive, vehicle->id, after_s, error));
        if (vehicle->window.count == 0)
            vehicle->start_m = feed_first_fix_m(feed);
    }
    return FLAM_OK;
}

/* The leg that ends first of all those to come, or NULL. */
static const struct leg *next_leg(const struct refinement *run)
{
    const struct leg *next = NULL;

    for (size_t v = 0; v < run->feed_count; v++) {
        const struct leg *leg = feed_peek(&run->feeds[v]);

        if (leg != NULL && (next == NULL || leg->end_s < next->end_s))
            next = leg;
    }
    return next;
}

static enum flam_code gather_span(struct refinement *run, struct flam_error *error)
{
    struct span *span = &run->span;
    const double limit_s = fmin(run->estimator->epoch_end_s,
                                run->estimator->clock_s + run->source.settings->horizon_s);
    size_t count = 0;

    span->from_s = span->to_s = next_leg(run)->start_s;
    span->share_done = 0.0;
    for (size_t v = 0; v < run->feed_count; v++)
        span->legs[v].count = 0;
    do {
        const double next_s = next_leg(run)->end_s;

        span->to_s = fmax(fmin(next_s + grow_stretch_s(run->source.settings), limit_s), next_s);
        count = 0;
        for (size_t v = 0; v < run->feed_count; v++) {
            TRY(feed_take(&run->feeds[v], span->to_s, &span->legs[v], error));
            count += span->legs[v].count;
        }
        if (!report_progress(run))
            return FAIL(error, FLAM_CANCELLED, "the re-solve was cancelled");
    } while (next_leg(run) != NULL && next_leg(run)->end_s <= limit_s && count < run->span_legs);
    return FLAM_OK;
}

static enum flam_code close_span(struct refinement *run, struct flam_error *error)
{
    uint64_t stamp;

    noise_carry(run->estimator->sea, SEA_LEVELS);
    FOR_EACH_VEHICLE (vehicle, run->estimator)
        noise_carry(vehicle->levels, VEHICLE_LEVELS);
    if (checkpoint_reach(run->span.to_s) > run->sure_page)
        return FLAM_OK;
    TRY(checkpoint_stamp(&run->source, run->sure_page, &stamp, error));
    if (stamp != run->sure_stamp)
        return FLAM_OK;
    return checkpoint_store(&run->source, run->estimator, run->span.to_s, error);
}

static enum flam_code solve_spans(struct refinement *run, struct flam_error *error)
{
    const struct fold_sink sink = {store_refined_track, run};
    const struct graph_limits *limits = &run->span.limits;
    struct flam_estimator *resumed;
    double after_s;

    TRY(checkpoint_resume(&run->source, &resumed, &after_s, error));
    run->estimator = resumed;
    TRY(open_feeds(run, after_s, error));
    run->first_s = next_leg(run) != NULL ? next_leg(run)->start_s : 0.0;

    for (const struct leg *leg = next_leg(run); leg != NULL; leg = next_leg(run)) {
        TRY(grow_advance_clock(run->estimator, leg->start_s, leg->end_s, limits, &sink, error));
        TRY(gather_span(run, error));
        TRY(span_solve(&run->estimator, &run->span, error));
        if (fold_is_due(run->estimator))
            TRY(fold_windows(run->estimator, -INFINITY, limits, &sink, error));
        if (next_leg(run) != NULL)
            TRY(close_span(run, error));
    }

    FOR_EACH_VEHICLE (vehicle, run->estimator) {
        struct tally tally = vehicle->folded;

        vehicle_tally(vehicle, vehicle_legs(vehicle), &tally);
        vehicle->refined_samples = tally.samples;
        if (vehicle->has_history)
            vehicle->refined_until_s = vehicle->window.items[0].leg.end_s;
    }
    return FLAM_OK;
}

static enum flam_code refine_once(struct refinement run, struct flam_estimator **estimator,
                                  struct flam_error *error)
{
    const struct flam_settings *settings = run.source.settings;

    run.span.limits = (struct graph_limits){
        .threads = settings->threads,
        .memory_bytes = (size_t)(GRAPH_MEMORY_SHARE * (double)settings->refine_memory_bytes),
        .keep_going = report_progress,
        .context = &run,
    };

    const enum flam_code code = solve_spans(&run, error);

    for (size_t v = 0; v < run.feed_count; v++) {
        feed_free(&run.feeds[v]);
        free(run.span.legs[v].items);
    }
    free(run.feeds);
    free(run.span.legs);
    if (code == FLAM_OK)
        *estimator = run.estimator;
    else
        flam_estimator_destroy(run.estimator);
    return code;
}

static size_t affordable_legs(const struct flam_settings *settings)
{
    const size_t budget_bytes = settings->refine_memory_bytes;
    const size_t span_bytes =
        budget_bytes > 2 * SUMMARIES_BYTES ? budget_bytes - SUMMARIES_BYTES : budget_bytes / 2;

    return span_bytes / BYTES_PER_LEG / (size_t)(1 + settings->tide_count);
}

enum flam_code flam_refine(const struct flam_settings *settings, const struct flam_archive *archive,
                           const uint32_t *vehicles, size_t vehicle_count,
                           const struct flam_progress *progress, struct flam_estimator **estimator,
                           struct flam_error *error)
{
    struct refinement run = {
        .source = {settings, archive, vehicles, vehicle_count},
        .progress = progress,
        .span_legs = affordable_legs(settings),
    };

    *estimator = NULL;
    for (;; run.span_legs /= SHORTENING) {
        const enum flam_code code = refine_once(run, estimator, error);

        if (code != FLAM_LIMIT)
            return code;
        if (run.span_legs <= LEAST_SPAN_LEGS)
            return flam_error_prefix(error, "refine-memory is too small for this fleet and map");
    }
}
