#include "src/estimator/fold.h"

#include <stdlib.h>
#include <string.h>

#include "src/base/array.h"
#include "src/base/error.h"
#include "src/estimator/membership.h"

/* Up to this many legs in all are solved whole, with no summary: it is exact, and still quick. */
static const size_t WHOLE_LEGS = 1000;

/* After that the fleet shares this many, since a solve costs the cube of the nodes they touch. */
static const size_t FLEET_LEGS = 256;
static const size_t FEWEST_LEGS = 12;
static const size_t MOST_LEGS = 96;

/* A fold costs the square of the summary, so it waits until a window is this much too long. */
static const size_t SLACK_LEGS = 20;

/* A vehicle silent for this long gives up its window, and its rows in the summary. */
static const double IDLE_S = 12.0 * 3600.0;

static bool is_idle(const struct flam_estimator *estimator, const struct vehicle *vehicle)
{
    return vehicle->incoming.count == 0 && vehicle->pending_s == INFINITY &&
           estimator->clock_s - vehicle->heard_s > IDLE_S;
}

static size_t usual_legs(const struct flam_estimator *estimator)
{
    size_t active = 0;

    FOR_EACH_VEHICLE (vehicle, estimator)
        active += vehicle_legs(vehicle) > 0 && !is_idle(estimator, vehicle);

    const size_t share = FLEET_LEGS / (active > 0 ? active : 1);

    return share < FEWEST_LEGS ? FEWEST_LEGS : share > MOST_LEGS ? MOST_LEGS : share;
}

bool fold_is_due(const struct flam_estimator *estimator)
{
    const size_t usual = usual_legs(estimator);

    if (estimator->summary.size == 0 && estimator_legs(estimator) <= WHOLE_LEGS)
        return false;
    FOR_EACH_VEHICLE (vehicle, estimator)
        if (vehicle_legs(vehicle) > (is_idle(estimator, vehicle) ? 0 : usual + SLACK_LEGS))
            return true;
    return false;
}

static void choose_legs(struct flam_estimator *estimator, double oldest_s)
{
    const size_t usual = usual_legs(estimator);

    FOR_EACH_VEHICLE (vehicle, estimator) {
        const size_t legs = vehicle_legs(vehicle);
        size_t folded = is_idle(estimator, vehicle) ? legs : legs > usual ? legs - usual : 0;

        while (folded < legs && vehicle->window.items[folded + 1].leg.end_s < oldest_s)
            folded++;
        vehicle->graph_legs = folded;
    }
}

static void enrol_vehicle(struct membership *members, const struct flam_estimator *estimator,
                          struct vehicle *vehicle)
{
    struct keyframe *first = &vehicle->window.items[vehicle->graph_legs];
    const bool stays = !is_idle(estimator, vehicle);

    membership_add(members, &vehicle->calibration_block, CALIBRATION_SIZE, stays);
    membership_add(members, &first->core_block, CORE_SIZE, stays);
    membership_add(members, &first->inertial_block, INERTIAL_SIZE, stays && first->carried);
}

/* A vehicle that the summary has let go starts again from its last position alone. */
static void part_with(struct vehicle *vehicle)
{
    struct keyframe *first = vehicle->window.items;

    vehicle->start_m = keyframe_position_m(first);
    vehicle->start_sigma_m = sqrt(fmax(first->covariance_m2[0], first->covariance_m2[2]));
    first->carried = first->oriented = false;
}

static enum flam_code summarise(struct problem *problem, struct flam_error *error)
{
    struct flam_estimator *estimator = problem->estimator;
    struct membership members = {0};

    FOR_EACH_VEHICLE (vehicle, estimator)
        if (vehicle->window.count > 0)
            enrol_vehicle(&members, estimator, vehicle);
    membership_add_map(&members, estimator);

    const enum flam_code code = membership_apply(&members, problem, error);

    free(members.items);
    return code;
}

static enum flam_code shorten_window(struct vehicle *vehicle, const struct fold_sink *sink,
                                     struct flam_error *error)
{
    const size_t legs = vehicle->graph_legs;

    TRY(sink->take(sink->context, vehicle, legs, error));
    vehicle_tally(vehicle, legs, &vehicle->folded);
    vehicle->has_history = true;
    vehicle->graph_legs = 0;
    vehicle->window.count -= legs;
    memmove(vehicle->window.items, vehicle->window.items + legs,
            vehicle->window.count * sizeof *vehicle->window.items);

    /* A refinement leaves a window of days, and its memory should go with it. */
    struct keyframe *items =
        reallocarray(vehicle->window.items, vehicle->window.count, sizeof *items);

    if (items != NULL) {
        vehicle->window.items = items;
        vehicle->window.capacity = vehicle->window.count;
    }
    return FLAM_OK;
}

enum flam_code fold_windows(struct flam_estimator *estimator, double oldest_s,
                            const struct graph_limits *limits, const struct fold_sink *sink,
                            struct flam_error *error)
{
    const struct problem_options options = {.limits = *limits};
    struct map *map = &estimator->map;
    struct problem problem;

    choose_legs(estimator, oldest_s);

    enum flam_code code = problem_build(&problem, estimator, &options, error);

    if (code == FLAM_OK)
        code = summarise(&problem, error);
    problem_free(&problem);
    TRY(code);

    for (size_t i = 0; i < map->loose.count; i++)
        map->nodes.items[map->loose.items[i].site].loose = false;
    free(map->loose.items);
    memset(&map->loose, 0, sizeof map->loose);
    FOR_EACH_VEHICLE (vehicle, estimator) {
        if (vehicle->graph_legs > 0)
            TRY(shorten_window(vehicle, sink, error));
        if (vehicle->has_history && vehicle->window.items[0].core_block.slot < 0)
            part_with(vehicle);
    }
    return FLAM_OK;
}
