#include "src/estimator/span.h"

#include <stdlib.h>
#include <string.h>

#include "src/base/array.h"
#include "src/base/error.h"
#include "src/estimator/fault.h"
#include "src/estimator/grow.h"
#include "src/estimator/solve.h"

/* Until its first fold, growth learns the noise at this many legs and at each doubling. */
static const size_t FIRST_LEARNING_LEGS = 60;

enum {
    LEARNING_PASSES = 4,
    WHOLE_PASSES = 14,
    WHOLE_ITERATIONS = 4,
};
static const double WHOLE_TOLERANCE = 0.01;

static const double GROWTH_SHARE = 0.7; /* of the work, roughly */

/* Keyframes that leave the growing window go on to the whole one, with no place in its summary. */
static enum flam_code keep_keyframes(void *context, const struct vehicle *grown, size_t legs,
                                     struct flam_error *error)
{
    struct vehicle *vehicle = estimator_vehicle(context, grown->id);

    for (size_t k = vehicle->window.count == 0 ? 0 : 1; k <= legs; k++) {
        struct keyframe keyframe = grown->window.items[k];

        keyframe.core_block = keyframe.inertial_block = BLOCK_NOWHERE;
        if (!ARRAY_PUSH(&vehicle->window, keyframe))
            return FAIL_NO_MEMORY(error);
    }
    return FLAM_OK;
}

static enum flam_code take_over(struct flam_estimator *whole, const struct flam_estimator *growth,
                                struct flam_error *error)
{
    FOR_EACH_VEHICLE (grown, growth) {
        struct vehicle *vehicle = estimator_vehicle(whole, grown->id);

        if (grown->window.count > 0)
            TRY(keep_keyframes(whole, grown, vehicle_legs(grown), error));
        vehicle->first_s = grown->first_s;
        vehicle->heard_s = grown->heard_s;
        vehicle->located = grown->located;
        vehicle->kinds = grown->kinds;
        vehicle->unstated_kinds = grown->unstated_kinds;
        memcpy(vehicle->calibration, grown->calibration, sizeof vehicle->calibration);
        memcpy(vehicle->levels, grown->levels, sizeof vehicle->levels);
    }
    whole->clock_s = growth->clock_s;
    memcpy(whole->sea, growth->sea, sizeof whole->sea);
    memcpy(whole->map.field.mean, growth->map.field.mean, sizeof whole->map.field.mean);
    estimator_update_prior(whole);
    return FLAM_OK;
}

/* Hands each vehicle its next legs: those within a stretch of the earliest. *until_s is its end. */
static bool deal_stretch(struct flam_estimator *growth, const struct span *span, size_t *dealt,
                         double *until_s)
{
    *until_s = INFINITY;
    for (size_t v = 0; v < growth->vehicles.count; v++)
        if (dealt[v] < span->legs[v].count)
            *until_s = fmin(*until_s, span->legs[v].items[dealt[v]].end_s);
    *until_s += grow_stretch_s(&growth->settings);
    for (size_t v = 0; v < growth->vehicles.count; v++) {
        const struct legs *legs = &span->legs[v];

        for (; dealt[v] < legs->count && legs->items[dealt[v]].end_s <= *until_s; dealt[v]++)
            if (!ARRAY_PUSH(&growth->vehicles.items[v].incoming, legs->items[dealt[v]]))
                return false;
    }
    return true;
}

static enum flam_code grow_all(struct flam_estimator *growth, struct span *span, size_t *dealt,
                               struct flam_estimator *whole, struct flam_error *error)
{
    const struct problem_options options = {.limits = span->limits};
    const struct solve_plan learning = {options, LEARNING_PASSES, WHOLE_ITERATIONS, WHOLE_TOLERANCE,
                                        true};
    const struct fold_sink sink = {keep_keyframes, whole};
    size_t learning_legs = FIRST_LEARNING_LEGS;

    for (;;) {
        double until_s;

        if (!deal_stretch(growth, span, dealt, &until_s))
            return FAIL_NO_MEMORY(error);
        if (until_s == INFINITY)
            return take_over(whole, growth, error);
        TRY(grow_step(growth, &options, &sink, error));
        if (growth->summary.size == 0 && estimator_legs(growth) >= learning_legs) {
            TRY(solve_windows(growth, &learning, error));
            learning_legs = 2 * estimator_legs(growth);
        }
        span->share_done =
            GROWTH_SHARE * fmin((until_s - span->from_s) / (span->to_s - span->from_s), 1.0);
    }
}

enum flam_code span_grow(const struct flam_estimator *before, struct span *span,
                         struct flam_estimator **whole, struct field *guess,
                         struct flam_error *error)
{
    struct flam_estimator *growth = NULL;

    *guess = (struct field){0};
    TRY(estimator_copy(before, whole, error));
    TRY(estimator_copy(before, &growth, error));

    /* The rest of each window comes back through the growth, with better values. */
    FOR_EACH_VEHICLE (vehicle, *whole)
        vehicle->window.count = vehicle->window.count > 0 ? 1 : 0;

    size_t *dealt = calloc(before->vehicles.count + 1, sizeof *dealt);
    enum flam_code code =
        dealt != NULL ? grow_all(growth, span, dealt, *whole, error) : FAIL_NO_MEMORY(error);

    if (code == FLAM_OK && !field_copy(guess, &growth->map.field))
        code = FAIL_NO_MEMORY(error);
    free(dealt);
    flam_estimator_destroy(growth);
    return code;
}

static enum flam_code screen_vehicles(struct flam_estimator *estimator, const struct span *span,
                                      struct flam_error *error)
{
    for (size_t v = 0; v < estimator->vehicles.count; v++) {
        struct vehicle *vehicle = &estimator->vehicles.items[v];
        const struct legs *legs = &span->legs[v];

        if (legs->count == 0)
            continue;
        if (!noise_measure(vehicle->levels, &estimator->settings, legs->items, legs->count))
            return FAIL_NO_MEMORY(error);
        vehicle->measured_legs += legs->count;
        TRY(fault_screen(&estimator->settings, vehicle, legs, &span->limits, error));
    }
    return FLAM_OK;
}

/* With no sound vehicle there is no map to protect, and a faulty one's is better than none. */
static void keep_out_faulty(struct flam_estimator *estimator)
{
    bool any_sound = false;

    FOR_EACH_VEHICLE (vehicle, estimator)
        any_sound |= vehicle->fault == FLAM_FAULT_NONE && vehicle->swing_mps2 > 0.0;
    FOR_EACH_VEHICLE (vehicle, estimator)
        vehicle->kept_out = any_sound && vehicle->fault != FLAM_FAULT_NONE;
}

static enum flam_code solve_whole(const struct flam_estimator *before, struct span *span,
                                  struct flam_estimator **whole, struct flam_error *error)
{
    struct field guess;
    const struct solve_plan plan = {
        {span->limits, true, &guess}, WHOLE_PASSES, WHOLE_ITERATIONS, WHOLE_TOLERANCE, true};
    enum flam_code code = span_grow(before, span, whole, &guess, error);

    if (code == FLAM_OK)
        code = solve_windows(*whole, &plan, error);
    field_free(&guess);
    return code;
}

enum flam_code span_solve(struct flam_estimator **estimator, struct span *span,
                          struct flam_error *error)
{
    TRY(screen_vehicles(*estimator, span, error));

    /* Each round but the last finds one more vehicle faulty, so there is a last. */
    for (;;) {
        keep_out_faulty(*estimator);
        struct flam_estimator *whole = NULL;
        const enum flam_code code = solve_whole(*estimator, span, &whole, error);
        enum flam_fault fault = FLAM_FAULT_NONE;
        const struct vehicle *culprit = code == FLAM_OK ? fault_find(whole, &fault) : NULL;

        if (code == FLAM_OK && culprit == NULL) {
            flam_estimator_destroy(*estimator);
            *estimator = whole;
            return FLAM_OK;
        }
        if (culprit != NULL)
            vehicle_set_fault(estimator_vehicle(*estimator, culprit->id), fault);
        flam_estimator_destroy(whole);
        TRY(code);
    }
}
