#include "src/published/reckon.h"

#include <stdlib.h>

#include "src/base/angle.h"
#include "src/base/array.h"
#include "src/base/error.h"

/* Readings this close together describe one moment. */
static const double SAME_MOMENT_S = 1.0;

static const double LONGEST_IMU_STEP_S = 10.0;

/* Drift is measured over at least this long, so that a fix's noise is not taken for current. */
static const double DRIFT_BASELINE_S = 300.0;

static bool find_known_state(const struct voyage *voyage, struct course_state *state)
{
    for (size_t i = 0; i < voyage->fixes.count; i++) {
        const struct flam_sample *fix = &voyage->fixes.items[i];
        const struct flam_sample *heading =
            voyage_nearest(&voyage->headings, fix->time_s, SAME_MOMENT_S);
        const struct flam_sample *speed =
            voyage_nearest(&voyage->ground_speeds, fix->time_s, SAME_MOMENT_S);

        if (heading == NULL || speed == NULL)
            continue;
        *state = (struct course_state){
            .time_s = fix->time_s,
            .x = {fix->value[0], fix->value[1], [STATE_HEADING] = heading->value[0]}};
        voyage_rotate(heading->value[0], speed->value, &state->x[STATE_EAST_SPEED]);
        return true;
    }
    return false;
}

/* The step that makes the published motion residuals zero. */
static void step_inertial(struct course_state *state, const struct flam_sample *imu)
{
    const double dt = imu->time_s - state->time_s;
    double acceleration_mps2[2];

    voyage_rotate(state->x[STATE_HEADING] + 0.5 * dt * imu->value[2], imu->value,
                  acceleration_mps2);
    for (int i = 0; i < 2; i++) {
        state->x[STATE_EAST_SPEED + i] += dt * acceleration_mps2[i];
        state->x[STATE_EAST + i] += dt * state->x[STATE_EAST_SPEED + i];
    }
    state->x[STATE_HEADING] += dt * imu->value[2];
    state->time_s = imu->time_s;
}

enum flam_code reckon_inertial(const struct voyage *voyage, struct course *course,
                               struct flam_error *error)
{
    struct course_state state;

    if (voyage->imu.count == 0)
        return FAIL(error, FLAM_INVALID, "it has no IMU readings");
    if (!find_known_state(voyage, &state))
        return FAIL(error, FLAM_INVALID,
                    "it has no known first state: a fix, a heading and a bottom track within %g s",
                    SAME_MOMENT_S);
    if (!ARRAY_RESERVE(course, voyage->imu.count + 1))
        return FAIL_NO_MEMORY(error);
    course->items[course->count++] = state;
    for (size_t i = 0; i < voyage->imu.count; i++) {
        const struct flam_sample *imu = &voyage->imu.items[i];

        if (imu->time_s <= state.time_s)
            continue;
        if (imu->time_s - state.time_s > LONGEST_IMU_STEP_S)
            return FAIL(error, FLAM_INVALID, "its IMU is silent for %.0f s from time %.0f",
                        imu->time_s - state.time_s, state.time_s);
        step_inertial(&state, imu);
        course->items[course->count++] = state;
    }
    if (course->count == 1)
        return FAIL(error, FLAM_INVALID, "it has no IMU readings after its known first state");
    return FLAM_OK;
}

/* The compass's readings, joined by the gyro's turning after the last of them. */
static bool follow_heading(const struct voyage *voyage, struct course *headings)
{
    struct course_state state = {0};

    for (size_t i = 0; i < voyage->headings.count; i++) {
        const struct flam_sample *compass = &voyage->headings.items[i];

        state.time_s = compass->time_s;
        state.x[STATE_HEADING] += angle_wrap_rad(compass->value[0] - state.x[STATE_HEADING]);
        if (!ARRAY_PUSH(headings, state))
            return false;
    }
    for (size_t i = 0; i < voyage->imu.count; i++) {
        const struct flam_sample *imu = &voyage->imu.items[i];

        if (imu->time_s <= state.time_s)
            continue;
        state.x[STATE_HEADING] += (imu->time_s - state.time_s) * imu->value[2];
        state.time_s = imu->time_s;
        if (!ARRAY_PUSH(headings, state))
            return false;
    }
    return true;
}

/* By the trapezoid rule, from (0, 0). */
static bool integrate_water_speed(const struct voyage *voyage, const struct course *headings,
                                  struct course *course)
{
    for (size_t k = 0; k < voyage->water_speeds.count; k++) {
        const struct flam_sample *speed = &voyage->water_speeds.items[k];
        struct course_state state = course_at(headings, speed->time_s);

        voyage_rotate(state.x[STATE_HEADING], speed->value, &state.x[STATE_EAST_SPEED]);
        for (int i = 0; i < 2 && k > 0; i++) {
            const struct course_state *last = &course->items[k - 1];
            const double mean_mps =
                0.5 * (last->x[STATE_EAST_SPEED + i] + state.x[STATE_EAST_SPEED + i]);

            state.x[STATE_EAST + i] =
                last->x[STATE_EAST + i] + (state.time_s - last->time_s) * mean_mps;
        }
        if (!ARRAY_PUSH(course, state))
            return false;
    }
    return true;
}

/* A fix less the reckoned position, as a state that holds only a position. */
static struct course_state miss_at(const struct course *course, const struct flam_sample *fix)
{
    const struct course_state reckoned = course_at(course, fix->time_s);

    return (struct course_state){
        .time_s = fix->time_s,
        .x = {fix->value[0] - reckoned.x[STATE_EAST], fix->value[1] - reckoned.x[STATE_NORTH]}};
}

static void add_misses(struct course *course, const struct course *misses)
{
    for (size_t k = 0; k < course->count; k++) {
        const struct course_state miss = course_at(misses, course->items[k].time_s);

        course->items[k].x[STATE_EAST] += miss.x[STATE_EAST];
        course->items[k].x[STATE_NORTH] += miss.x[STATE_NORTH];
    }
}

enum flam_code reckon_water_speed(const struct voyage *voyage, struct course *course,
                                  struct flam_error *error)
{
    struct course headings = {0};

    if (voyage->fixes.count == 0 || voyage->headings.count == 0 || voyage->water_speeds.count == 0)
        return FAIL(error, FLAM_INVALID, "it lacks a fix, a heading or a water speed");

    const bool fits =
        follow_heading(voyage, &headings) && integrate_water_speed(voyage, &headings, course);
    free(headings.items);
    if (!fits)
        return FAIL_NO_MEMORY(error);

    struct course_state miss = miss_at(course, &voyage->fixes.items[0]);
    add_misses(course, &(struct course){.items = &miss, .count = 1});
    return FLAM_OK;
}

/* Adds a miss at end_s that continues the last drift, if the fixes span enough to show one. */
static void carry_drift_on(struct course *misses, double end_s)
{
    const struct course_state last = misses->items[misses->count - 1];

    for (size_t k = misses->count; end_s > last.time_s && k-- > 0;) {
        const struct course_state *earlier = &misses->items[k];
        const double baseline_s = last.time_s - earlier->time_s;
        struct course_state carried = {.time_s = end_s};

        if (baseline_s < DRIFT_BASELINE_S)
            continue;
        for (int i = STATE_EAST; i <= STATE_NORTH; i++)
            carried.x[i] =
                last.x[i] + (last.x[i] - earlier->x[i]) * (end_s - last.time_s) / baseline_s;
        misses->items[misses->count++] = carried;
        return;
    }
}

enum flam_code reckon_between_fixes(const struct voyage *voyage, struct course *course,
                                    struct flam_error *error)
{
    struct course misses = {0};

    TRY(reckon_water_speed(voyage, course, error));
    misses.items = calloc(voyage->fixes.count + 1, sizeof *misses.items);
    if (misses.items == NULL)
        return FAIL_NO_MEMORY(error);
    for (size_t i = 0; i < voyage->fixes.count; i++)
        misses.items[misses.count++] = miss_at(course, &voyage->fixes.items[i]);
    carry_drift_on(&misses, course->items[course->count - 1].time_s);
    add_misses(course, &misses);
    free(misses.items);
    return FLAM_OK;
}
