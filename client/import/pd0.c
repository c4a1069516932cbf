#include "client/import/pd0.h"

#include <math.h>
#include <string.h>

#include "client/import/pd0_navigation.h"
#include "client/import/pd0_velocity.h"

enum {
    /* What may come before the first ensemble, such as a terminal's banner or a torn ensemble. */
    LONGEST_LEAD_IN = 2 * PD0_LARGEST,
    LONGEST_TORN_ENSEMBLE = 8192,
    /* They halve one cell's noise. More would take in water that the vehicle is not in. */
    NEAR_CELLS = 4,
};

/* GPS sentences come late by varying amounts. The clock is reset only when it is further off. */
static const double LARGEST_DRIFT_S = 3.0;

/*
 * Bottom track fails at under a metre. A vehicle that loses it that close, or that has all but
 * stopped a little higher, is on the bed until it finds it again or rises.
 */
static const double TOUCHING_M = 1.0, SETTLING_M = 3.0, SETTLING_MPS = 0.2, RISEN_M = 0.5;

struct reader {
    struct intake *intake;
    struct feed *feed;
    struct pd0_ensemble ensemble;
    struct pd0_navigation navigation;

    double clock_offset_s; /* NaN until GPS or the user gives it */
    double last_fix_s;
    bool near_bed; /* at the last bottom track */
    double near_bed_depth_m;
    bool lock_lost;
    bool told_clock, told_compass;
};

/*
 * Finds the next ensemble at or after *offset in the feed's window, which it widens up to `reach`.
 * *size is 0 if there is none; *offset is then as far as it looked. *junk counts what it passed.
 */
static enum flam_code find_ensemble(struct feed *feed, size_t reach, struct window *window,
                                    size_t *offset, size_t *size, size_t *junk,
                                    struct flam_error *error)
{
    TRY(feed_fill(feed, 0, window, error));
    while (*offset < reach && !(window->ended && *offset == window->size)) {
        enum pd0_match match =
            pd0_match((struct pd0_bytes){window->data + *offset, window->size - *offset}, size);

        if (match == PD0_MATCH_WHOLE)
            return FLAM_OK;
        if (match == PD0_MATCH_OTHER) {
            *offset += *size;
        } else if (match == PD0_MATCH_SHORT && !window->ended) {
            TRY(feed_fill(feed, *offset + *size, window, error));
        } else {
            ++*offset;
            ++*junk;
        }
    }
    *size = 0;
    return FLAM_OK;
}

enum flam_code pd0_recognise(struct feed *feed, bool *found, struct flam_error *error)
{
    size_t offset = 0, size = 0, junk = 0;
    struct window window;

    /* A pipe may be joined in mid-ensemble; but text, even UTF-16, must not be kept waiting. */
    TRY(feed_fill(feed, 1, &window, error));
    if (memchr(window.data, 0, window.size) != NULL && window.data[0] < 0xfe)
        TRY(feed_fill(feed, LONGEST_TORN_ENSEMBLE, &window, error));
    if (memchr(window.data, 0x7f, window.size) != NULL)
        TRY(find_ensemble(feed, window.size < LONGEST_LEAD_IN ? window.size : LONGEST_LEAD_IN,
                          &window, &offset, &size, &junk, error));
    *found = size > 0;
    return FLAM_OK;
}

/* Looks ahead for the first GPS time, so that the ensembles before it are in UTC too. */
static enum flam_code survey_clock(struct reader *reader, struct flam_error *error)
{
    size_t offset = 0, size, junk = 0;
    struct window window;

    do {
        TRY(find_ensemble(reader->feed, FEED_WINDOW_SIZE - PD0_LARGEST, &window, &offset, &size,
                          &junk, error));
        if (size > 0 && pd0_ensemble_read(window.data + offset, &reader->ensemble)) {
            pd0_navigation_read(&reader->ensemble, &reader->navigation);
            reader->clock_offset_s = reader->navigation.clock_offset_s;
        }
        offset += size;
    } while (size > 0 && isnan(reader->clock_offset_s) && feed_has_more(reader->feed, offset + 1));
    return FLAM_OK;
}

static double read_time_s(struct reader *reader)
{
    double shown_s = reader->navigation.clock_offset_s;

    if (!isnan(reader->intake->options->clock_offset_s))
        return reader->ensemble.clock_s + reader->intake->options->clock_offset_s;

    if (!isnan(shown_s) && !(fabs(shown_s - reader->clock_offset_s) <= LARGEST_DRIFT_S)) {
        if (isnan(reader->clock_offset_s) && fabs(shown_s) > LARGEST_DRIFT_S)
            intake_warn(reader->intake,
                        "GPS first shows here that the clock is off, so earlier readings have the "
                        "wrong time; read the file with --clock-offset %.0f",
                        shown_s);
        reader->clock_offset_s = shown_s;
    }
    if (!isnan(reader->clock_offset_s))
        return round((reader->ensemble.clock_s + reader->clock_offset_s) * 100.0) / 100.0;

    if (!reader->told_clock)
        intake_warn(reader->intake, "there is no GPS time, so the instrument's clock is taken as "
                                    "UTC; if it is not, give --clock-offset");
    reader->told_clock = true;
    return reader->ensemble.clock_s;
}

static enum flam_code read_heading(struct reader *reader, double time_s, struct flam_error *error)
{
    const struct pd0_ensemble *ensemble = &reader->ensemble;
    const struct import_options *options = reader->intake->options;
    struct flam_sample heading = {FLAM_HEADING, time_s, .value = {reader->navigation.heading_deg}};

    /* Earth velocities were turned by the leader's heading, whatever other the ship has. */
    if (!isnan(heading.value[0]) && ensemble->frame != PD0_EARTH) {
        heading.value[0] = intake_heading_deg(reader->intake, heading.value[0], 0.0);
        return intake_sample(reader->intake, heading, error);
    }

    if (isnan(options->declination_deg) && ensemble->own_compass && ensemble->bias_deg == 0.0 &&
        !reader->told_compass) {
        intake_warn(reader->intake,
                    "the compass is magnetic and the instrument has no declination set (EB), so "
                    "headings are out by it; give --declination DEGREES, east positive");
        reader->told_compass = true;
    }
    heading.value[0] = intake_heading_deg(
        reader->intake, ensemble->heading_deg,
        isnan(options->declination_deg) ? 0.0 : options->declination_deg - ensemble->bias_deg);
    return intake_sample(reader->intake, heading, error);
}

static enum flam_code give_speed(struct reader *reader, enum flam_kind kind, double time_s,
                                 struct pd0_speed speed, struct flam_error *error)
{
    struct flam_sample sample = {kind, time_s, .value = {speed.forward_mps, speed.starboard_mps}};

    return intake_sample(reader->intake, sample, error);
}

static enum flam_code read_ground_speed(struct reader *reader, double time_s,
                                        struct flam_error *error)
{
    const struct pd0_ensemble *ensemble = &reader->ensemble;
    struct pd0_speed speed = pd0_ground_speed(ensemble);

    reader->near_bed &= ensemble->depth_m > reader->near_bed_depth_m - RISEN_M;
    /* Looking up, it tracks the surface or the ice, which move. A vehicle may do both by turns. */
    if (ensemble->looks_up || pd0_block(ensemble, PD0_BOTTOM_TRACK, 0).size == 0)
        return FLAM_OK;

    reader->lock_lost = !speed.valid;
    if (reader->lock_lost) {
        intake_count(reader->intake, IMPORT_DROP_NO_BOTTOM);
        return FLAM_OK;
    }
    bool settling = hypot(speed.forward_mps, speed.starboard_mps) < SETTLING_MPS &&
                    ensemble->depth_m > SETTLING_M;
    reader->near_bed = pd0_bottom_range_m(ensemble) < (settling ? SETTLING_M : TOUCHING_M);
    reader->near_bed_depth_m = ensemble->depth_m;
    return give_speed(reader, FLAM_GROUND_SPEED, time_s, speed, error);
}

static enum flam_code read_speeds(struct reader *reader, double time_s, struct flam_error *error)
{
    const struct pd0_ensemble *ensemble = &reader->ensemble;
    const struct import_options *options = reader->intake->options;
    int first = options->first_cell > 0 ? options->first_cell : 1;
    int last = options->last_cell > 0 ? options->last_cell : NEAR_CELLS;
    int clear = pd0_clear_cells(ensemble);

    if (ensemble->frame == PD0_BEAM && isnan(ensemble->beam_rad))
        return INTAKE_FAIL(reader->intake, error, FLAM_INVALID,
                           "the velocities are along beams whose angle the file does not give");
    TRY(read_ground_speed(reader, time_s, error));
    if (pd0_block(ensemble, PD0_VELOCITY, 0).size == 0)
        return FLAM_OK;

    struct pd0_speed speed = pd0_water_speed(ensemble, first, last < clear ? last : clear);
    if (pd0_is_out_of_water(ensemble))
        intake_count(reader->intake, IMPORT_DROP_OUT_OF_WATER);
    else if (reader->near_bed && reader->lock_lost)
        intake_count(reader->intake, IMPORT_DROP_AGROUND);
    else if (first > ensemble->cell_count)
        intake_drop(reader->intake, IMPORT_DROP_NO_CELLS,
                    "--adcp-cells starts at %d, and there are only %d", first,
                    ensemble->cell_count);
    else if (!speed.valid)
        intake_count(reader->intake, IMPORT_DROP_NO_CELLS);
    else
        return give_speed(reader, FLAM_WATER_SPEED, time_s, speed, error);
    return FLAM_OK;
}

static enum flam_code read_fixes(struct reader *reader, double time_s, struct flam_error *error)
{
    const struct pd0_navigation *navigation = &reader->navigation;

    for (size_t i = 0; i < navigation->void_count; i++)
        intake_count(reader->intake, IMPORT_DROP_NO_FIX);
    for (size_t i = 0; i < navigation->fix_count; i++) {
        const struct pd0_fix *fix = &navigation->fixes[i];
        struct flam_sample sample = {FLAM_FIX, time_s, .value = {fix->lat_deg, fix->lon_deg}};

        if (!isnan(fix->second_of_day))
            sample.time_s = timestamp_nearest(fix->second_of_day, time_s);
        if (sample.time_s != reader->last_fix_s)
            TRY(intake_sample(reader->intake, sample, error));
        reader->last_fix_s = sample.time_s;
    }
    return FLAM_OK;
}

static enum flam_code read_ensemble(struct reader *reader, const uint8_t *data,
                                    struct flam_error *error)
{
    struct pd0_ensemble *ensemble = &reader->ensemble;

    if (!pd0_ensemble_read(data, ensemble) || isnan(ensemble->clock_s)) {
        intake_drop(reader->intake, IMPORT_DROP_DAMAGED, "the ensemble has no leader or no date");
        return FLAM_OK;
    }
    pd0_navigation_read(ensemble, &reader->navigation);
    /* A REMUS writes its own sensors into the leader, too late for the instrument to level by. */
    if (reader->navigation.from_remus) {
        ensemble->levelled &= ensemble->own_tilts;
        ensemble->depth_measured = true;
    }

    double time_s = read_time_s(reader);
    struct flam_sample depth = {FLAM_DEPTH, time_s, .value = {ensemble->depth_m}};
    TRY(read_heading(reader, time_s, error));
    TRY(read_speeds(reader, time_s, error));
    TRY(read_fixes(reader, time_s, error));
    return intake_sample(reader->intake, depth, error);
}

enum flam_code pd0_read(struct intake *intake, struct feed *feed, struct flam_error *error)
{
    struct reader reader = {.intake = intake, .feed = feed, .clock_offset_s = NAN};

    if (isnan(intake->options->clock_offset_s))
        TRY(survey_clock(&reader, error));
    intake->place_is_byte = true;
    for (size_t junk = 0;;) {
        size_t offset = 0, size;
        struct window window;

        TRY(find_ensemble(feed, PD0_LARGEST, &window, &offset, &size, &junk, error));
        bool ended = size == 0 && window.ended && offset == window.size;
        if (junk > 0 && (size > 0 || ended)) {
            intake->place = window.offset + offset - junk;
            intake_drop(intake, IMPORT_DROP_DAMAGED, "%zu bytes are not a whole ensemble", junk);
            junk = 0;
        }
        if (ended)
            return FLAM_OK;
        intake->place = window.offset + offset;
        if (size > 0)
            TRY(read_ensemble(&reader, window.data + offset, error));
        feed_skip(feed, offset + size);
    }
}
