#include "daemon/tiers.h"

#include <math.h>
#include <stdio.h>

#include "daemon/log.h"
#include "daemon/retention.h"
#include "src/base/error.h"
#include "storage/area.h"

enum {
    /* More than this from one vehicle in one round are an upload, and not a live stream. */
    BULK_SAMPLES = 1000,
    NODES_OF_A_CELL = 16,
};

/* In a backlog, solutions come out this often, and take no more than this share of the time. */
static const double PUBLISH_EVERY_S = 0.5;
static const double PUBLISHING_SHARE = 0.2;

/* Waits */

static bool is_open(const struct tickets_answered *answered, uint64_t ticket)
{
    return ticket > answered->served && ticket > answered->failed;
}

static void serve(struct tickets_answered *answered, uint64_t ticket)
{
    answered->served = ticket > answered->served ? ticket : answered->served;
}

static void disappoint(struct tickets_answered *answered, uint64_t ticket,
                       const struct flam_error *why)
{
    answered->failed = ticket > answered->failed ? ticket : answered->failed;
    answered->why = *why;
}

static void note_failure(struct tiers *tiers, const char *what, struct flam_error *error)
{
    const double rest_s = schedule_back_off_s(++tiers->failures_in_a_row);

    flam_error_prefix(error, "%s failed", what);
    log_line(LOG_ERR, "%s; keeping the last good solution, and trying again in %.0f s", error->text,
             rest_s);
    snprintf(tiers->report.status.error, sizeof tiers->report.status.error, "%s", error->text);
    tiers->report.status.failures++;
    tiers->situation.retry_s = clock_steady_s() + rest_s;
}

static void note_success(struct tiers *tiers)
{
    tiers->report.status.error[0] = '\0';
    tiers->failures_in_a_row = 0;
    tiers->situation.failed = false;
    tiers->situation.retry_s = 0.0;
}

/* The live tier */

static enum flam_code read_station(struct tiers *tiers, const struct solver_config *config,
                                   struct flam_error *error)
{
    struct store *reader = tiers->live_archive.reader;
    struct area area = {0};
    enum flam_code code = store_begin(reader, STORE_READ, error);

    if (code == FLAM_OK)
        code = area_load(reader, &area, error);
    if (code == FLAM_OK)
        code = journal_head(reader, &tiers->head, error);
    TRY(store_end(reader, code, error));
    tiers->settings = config->settings;
    tiers->settings.has_origin = area.has_origin;
    tiers->settings.origin_lat_deg = area.has_origin ? area.origin_lat_deg : 0.0;
    tiers->settings.origin_lon_deg = area.has_origin ? area.origin_lon_deg : 0.0;
    return FLAM_OK;
}

/* The map grows by a few nodes at a time, so it stops just short of its limit. */
static void warn_if_map_is_full(struct tiers *tiers)
{
    const size_t limit = tiers->settings.max_nodes;
    const size_t fields = 1 + 2 * (size_t)tiers->settings.tide_count; /* each has its nodes */
    struct flam_map_report map;

    flam_solution_map(tiers->report.solution, &map);

    const bool full = (map.node_count + NODES_OF_A_CELL) * fields > limit;

    if (full && !tiers->map_full)
        log_line(LOG_WARNING,
                 "the map has reached its limit of %zu nodes (max-nodes), and grows no further; "
                 "raise that, or use larger cells",
                 limit);
    tiers->map_full = full;
}

static enum flam_code publish(struct tiers *tiers, struct flam_error *error)
{
    struct solver_report *report = &tiers->report;
    const double started_s = clock_steady_s();
    struct flam_solution *solution;

    TRY(flam_estimator_publish(tiers->live.estimator, &solution, error));
    flam_solution_release(report->solution);
    report->solution = solution;
    report->status.solution++;
    report->status.published_s = clock_wall_s();
    warn_if_map_is_full(tiers);
    tiers->unpublished = false;
    tiers->published = tiers->caught_up;
    tiers->next_publish_s =
        started_s + fmax(PUBLISH_EVERY_S, (clock_steady_s() - started_s) / PUBLISHING_SHARE);
    if (tiers->adopted) {
        report->status.refinements++;
        serve(&report->live, tiers->adopted_ticket);
        serve(&report->refined, tiers->adopted_ticket);
        tiers->adopted = false;
    }
    return FLAM_OK;
}

/* A new estimator stays out of sight until it knows as much as the solution that it replaces. */
static bool should_publish(const struct tiers *tiers)
{
    return tiers->unpublished &&
           (!tiers->live.more || (tiers->caught_up >= tiers->published &&
                                  (tiers->adopted || clock_steady_s() >= tiers->next_publish_s)));
}

static enum flam_code reload(struct tiers *tiers, struct flam_error *error)
{
    TRY(live_load(&tiers->live, tiers->live_archive.reader, &tiers->settings, error));
    tiers->reloadable = false;
    tiers->unpublished = true;
    tiers->caught_up = 0;
    return FLAM_OK;
}

/* An estimator from before the first fix can do nothing with fixes, and will soon be replaced. */
static bool predates_origin(const struct tiers *tiers)
{
    return tiers->settings.has_origin && !tiers->adopted && tiers->report.solution != NULL &&
           flam_solution_plane(tiers->report.solution) == NULL &&
           !flam_estimator_suits(tiers->live.estimator, &tiers->settings);
}

static bool has_backlog(const struct tiers *tiers)
{
    return tiers->live.more && !predates_origin(tiers);
}

static enum flam_code advance(struct tiers *tiers, struct flam_error *error)
{
    struct live *live = &tiers->live;
    uint64_t largest;

    TRY(live_notify(live, tiers->live_archive.reader, &largest, error));

    const double started_s = clock_steady_s();

    if (largest > BULK_SAMPLES)
        tiers->situation.bulk_s = started_s;
    if (has_backlog(tiers)) {
        TRY(live_update(live, &tiers->live_archive, error));
        tiers->report.status.update_took_s = clock_steady_s() - started_s;
        tiers->unpublished = true;
    }
    if (!live->more)
        tiers->caught_up = live->mark.notified;
    if (!should_publish(tiers))
        return FLAM_OK;
    TRY(publish(tiers, error));
    if (!live->more && !tiers->situation.failed)
        note_success(tiers);
    return FLAM_OK;
}

/* After a fault of the machine the snapshot will do. After one of the numbers it would recur. */
static void lose_live(struct tiers *tiers, const struct orders *orders, struct flam_error *error)
{
    live_drop(&tiers->live);
    note_failure(tiers, "the live update", error);
    tiers->reloadable = error->code == FLAM_IO || error->code == FLAM_NO_MEMORY;
    if (tiers->reloadable)
        disappoint(&tiers->report.live, orders->ticket, error);
    if (tiers->adopted) {
        disappoint(&tiers->report.live, tiers->adopted_ticket, error);
        disappoint(&tiers->report.refined, tiers->adopted_ticket, error);
        tiers->adopted = false;
    }
}

static void run_live(struct tiers *tiers, const struct orders *orders)
{
    struct flam_error error;
    enum flam_code code = FLAM_OK;

    if (tiers->reloadable && (clock_steady_s() >= tiers->situation.retry_s ||
                              is_open(&tiers->report.live, orders->live_ticket)))
        code = reload(tiers, &error);
    if (code == FLAM_OK && tiers->live.estimator != NULL)
        code = advance(tiers, &error);
    if (code != FLAM_OK)
        lose_live(tiers, orders, &error);
}

/* The refining tier */

static bool must_rebuild(const struct tiers *tiers)
{
    return tiers->live.estimator == NULL
               ? !tiers->reloadable
               : !flam_estimator_suits(tiers->live.estimator, &tiers->settings);
}

static enum urge find_urge(const struct tiers *tiers, const struct solver_config *config)
{
    const struct live *live = &tiers->live;

    if (must_rebuild(tiers) || tiers->head.revised > live->mark.refined)
        return URGE_REVISED;
    if (live->estimator == NULL)
        return URGE_NONE;

    const enum flam_need need = flam_estimator_need(live->estimator);
    /* A clock that has been set back makes the schedule early, and not late. */
    const bool scheduled =
        isfinite(config->refine_every_s) && live->mark.notified > live->mark.refined &&
        !(fabs(clock_wall_s() - live->mark.refined_at_s) < config->refine_every_s);

    if (need == FLAM_NEED_REFINE)
        return URGE_LATE;
    return need == FLAM_NEED_REFINE_SOON || scheduled ? URGE_DUE : URGE_NONE;
}

static void fail_refinement(struct tiers *tiers, struct flam_error *error)
{
    note_failure(tiers, "the full re-solve", error);
    tiers->situation.failed = true;
    disappoint(&tiers->report.refined, tiers->running.ticket, error);
    if (tiers->situation.urge >= URGE_LATE)
        disappoint(&tiers->report.live, tiers->running.ticket, error);
}

static void start_refinement(struct tiers *tiers, const struct orders *orders)
{
    const struct refinement_plan plan = {
        .settings = tiers->settings,
        .sequence = tiers->head.sequence,
        .archive = &tiers->refining_archive,
        .gauges = &tiers->gauges,
        .ended = tiers->refinement_ended,
        .context = tiers->context,
    };
    const bool rebuilding =
        must_rebuild(tiers) && (tiers->live.estimator == NULL || !predates_origin(tiers));
    struct flam_error error;

    tiers->running = (struct running){.sequence = plan.sequence,
                                      .ticket = orders->ticket,
                                      .started_s = clock_steady_s(),
                                      .awaited = tiers->situation.awaited};
    if (refinement_start(&plan, &tiers->refinement, &error) != FLAM_OK) {
        fail_refinement(tiers, &error);
        return;
    }
    tiers->report.status.task = rebuilding ? FLAM_TASK_REBUILDING : FLAM_TASK_REFINING;
    if (rebuilding)
        log_line(LOG_NOTICE, "rebuilding the solution from the stored samples");
}

static void steer_refinement(struct tiers *tiers, const struct orders *orders)
{
    struct running *running = &tiers->running;
    const bool suits = refinement_suits(tiers->refinement, &tiers->settings);

    if (running->cancelled)
        return;
    if (suits && tiers->head.sequence == running->sequence) {
        /* Nothing has arrived since it began, so it does for later waits too. */
        running->ticket = orders->ticket;
        running->awaited = running->awaited || tiers->situation.awaited;
        return;
    }

    const bool stale = tiers->head.revised > running->sequence ||
                       (orders->refined_ticket > running->ticket &&
                        is_open(&tiers->report.refined, orders->refined_ticket));

    if (!suits ||
        (stale && schedule_should_restart(atomic_load(&tiers->gauges.share), running->awaited))) {
        refinement_cancel(tiers->refinement);
        running->cancelled = true;
    }
}

static void end_refinement(struct tiers *tiers)
{
    struct flam_error error;
    struct live result;

    if (!refinement_suits(tiers->refinement, &tiers->settings))
        refinement_cancel(tiers->refinement);

    const enum flam_code code = refinement_finish(tiers->refinement, &result, &error);
    const double now_s = clock_steady_s(), took_s = now_s - tiers->running.started_s;

    tiers->refinement = NULL;
    tiers->report.status.task = FLAM_TASK_NONE;
    if (code != FLAM_OK) {
        if (code != FLAM_CANCELLED)
            fail_refinement(tiers, &error);
        return;
    }
    live_drop(&tiers->live);
    tiers->live = result;
    tiers->caught_up = result.mark.notified;
    tiers->adopted = tiers->unpublished = tiers->expiring = true;
    tiers->adopted_ticket = tiers->running.ticket;
    tiers->reloadable = false;
    tiers->saved_s = -INFINITY;
    tiers->situation.urge = URGE_NONE;
    tiers->situation.last_ended_s = now_s;
    tiers->situation.last_took_s = tiers->report.status.refine_took_s = took_s;
    note_success(tiers);
    log_line(LOG_INFO, "a full re-solve took %.1f s", took_s);
}

static void assess(struct tiers *tiers, const struct orders *orders)
{
    struct situation *situation = &tiers->situation;
    const struct solver_report *report = &tiers->report;
    const enum urge urge = find_urge(tiers, &orders->config);
    const uint64_t promised = tiers->adopted ? tiers->adopted_ticket : 0;

    situation->now_s = clock_steady_s();
    if (urge != situation->urge)
        situation->urge_since_s = situation->now_s;
    situation->urge = urge;
    situation->backlogged = tiers->live.more;
    situation->awaited =
        (orders->refined_ticket > promised && is_open(&report->refined, orders->refined_ticket)) ||
        (urge >= URGE_LATE && orders->live_ticket > promised &&
         is_open(&report->live, orders->live_ticket));
}

/* Rounds */

bool tiers_solve(struct tiers *tiers, const struct orders *orders)
{
    struct solver_report *report = &tiers->report;
    struct flam_error error;

    if (read_station(tiers, &orders->config, &error) != FLAM_OK) {
        if (clock_steady_s() >= tiers->situation.retry_s)
            note_failure(tiers, "reading the journal", &error);
        disappoint(&report->live, orders->ticket, &error);
        disappoint(&report->refined, orders->ticket, &error);
        return false;
    }
    if (tiers->refinement != NULL && refinement_has_ended(tiers->refinement))
        end_refinement(tiers);
    run_live(tiers, orders);
    assess(tiers, orders);
    if (tiers->live.estimator != NULL && !tiers->live.more && tiers->situation.urge < URGE_LATE)
        serve(&report->live, orders->ticket);
    if (tiers->refinement != NULL)
        steer_refinement(tiers, orders);
    else if (schedule_should_start(&tiers->situation))
        start_refinement(tiers, orders);
    report->status.backlog = tiers->live.backlog;
    return has_backlog(tiers);
}

static void save(struct tiers *tiers)
{
    struct flam_error error;

    tiers->saved_s = clock_steady_s();
    if (live_save(&tiers->live, tiers->live_archive.writer, &error) != FLAM_OK)
        log_line(LOG_WARNING, "no snapshot was saved, so the next start will be slower: %s",
                 error.text);
}

bool tiers_tidy(struct tiers *tiers, const struct solver_config *config)
{
    if (tiers->live.unsaved && clock_steady_s() - tiers->saved_s >= config->snapshot_every_s)
        save(tiers);
    /* A refinement may be about to read what retention would delete. */
    if (!tiers->expiring || tiers->refinement != NULL || tiers->situation.urge >= URGE_LATE ||
        tiers->live.estimator == NULL || tiers->unpublished)
        return false;
    tiers->expiring = retention_step(tiers->live_archive.writer, tiers->report.solution,
                                     tiers->live.mark.refined, config->retention_s);
    return tiers->expiring;
}

enum flam_code tiers_open(struct tiers *tiers, const struct solver_config *config,
                          struct flam_error *error)
{
    struct flam_solver_status *status = &tiers->report.status;

    status->published_s = status->update_took_s = status->refine_took_s = NAN;
    tiers->saved_s = tiers->situation.last_ended_s = clock_steady_s();
    tiers->situation.bulk_s = -INFINITY;
    tiers->expiring = true;
    TRY(read_station(tiers, config, error));
    if (reload(tiers, error) != FLAM_OK || publish(tiers, error) != FLAM_OK) {
        log_line(LOG_WARNING, "cannot resume from the snapshot: %s", error->text);
        live_drop(&tiers->live);
    }
    return FLAM_OK;
}

void tiers_close(struct tiers *tiers)
{
    if (tiers->refinement != NULL) {
        refinement_cancel(tiers->refinement);
        end_refinement(tiers);
    }
    if (tiers->live.unsaved)
        save(tiers);
    live_drop(&tiers->live);
    flam_solution_release(tiers->report.solution);
}
