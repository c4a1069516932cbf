#include "src/estimator/track.h"

#include <stdlib.h>

#include "src/base/angle.h"
#include "src/base/error.h"
#include "src/estimator/record.h"

/* Tracks outlive their samples under retention, so a new layout must still read this one. */
static const uint64_t TRACK_FORMAT = 1;
_Static_assert(sizeof(struct track_point) == 80, "the archive's tracks have this layout");

/* How fast the sigma grows beyond either end of a track. */
static const double UNSEEN_SPEED_MPS = 1.5;

static double heading_rad(const struct vehicle *vehicle, size_t index)
{
    const struct keyframe *keyframe = &vehicle->window.items[index];
    const struct correction correction = keyframe_correction(keyframe);

    if (keyframe->oriented || (index + 1 < vehicle->window.count && keyframe[1].oriented))
        return angle_wrap_rad(keyframe->inertial[INERTIAL_HEADING] - keyframe->north_rad);
    if (keyframe->leg.compass.readings.count == 0.0)
        return NAN;
    return keyframe->leg.compass.pointing_rad + correction_rad(&correction, vehicle->calibration) -
           keyframe->north_rad;
}

struct track_point track_point_make(const struct vehicle *vehicle, size_t index)
{
    const struct keyframe *keyframe = &vehicle->window.items[index];
    struct track_point point = {
        .time_s = keyframe->leg.end_s,
        .position_m = keyframe_position_m(keyframe),
        .reckoned_m = keyframe->reckoned_m,
        .heading_rad = (float)heading_rad(vehicle, index),
        .wander_m2 = (float)keyframe->wander_m2,
        .has_fix = keyframe->leg.fix.readings.count > 0.0 && !keyframe->rejected[AID_FIX],
    };

    for (int i = 0; i < 3; i++)
        point.covariance_m2[i] =
            (float)(keyframe->covariance_m2[i] + (i == 1 ? 0.0 : square(keyframe->unchecked_m)));
    for (int i = 0; i < 2 && index > 0; i++) {
        const double complex bend_m =
            keyframe_frame(keyframe, vehicle->calibration) * keyframe->leg.bend_m[i];

        point.bend_m[i][0] = (float)creal(bend_m);
        point.bend_m[i][1] = (float)cimag(bend_m);
    }
    return point;
}

size_t track_seek(const struct track_page *page, double time_s)
{
    size_t low = 0, high = page->count;

    while (low < high) {
        const size_t middle = low + (high - low) / 2;

        if (page->points[middle].time_s < time_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static enum flam_code read_page(const struct flam_archive *archive, struct flam_record_key *key,
                                enum flam_seek seek, struct track_page *page, bool *found,
                                struct flam_error *error)
{
    struct flam_bytes bytes = {0};
    struct record_reader reader;

    free(page->points);
    *page = (struct track_page){0};
    TRY(archive->get(archive->context, key, seek, &bytes, error));
    record_open(&reader, bytes.data, bytes.size, TRACK_FORMAT);
    *page = (struct track_page){(void *)bytes.data, reader.left / sizeof *page->points};
    *found = bytes.size > 0;
    return FLAM_OK;
}

enum flam_code track_load(const struct flam_archive *archive, enum flam_record record,
                          uint32_t vehicle, double time_s, struct track_page *page,
                          struct flam_error *error)
{
    struct flam_record_key key = {record, vehicle, record_page(time_s)};

    for (bool found = true; found; key.page++) {
        TRY(read_page(archive, &key, FLAM_SEEK_AT_OR_AFTER, page, &found, error));
        if (track_seek(page, time_s) < page->count)
            break;
    }
    return FLAM_OK;
}

static double keyframe_time_s(const struct vehicle *vehicle, size_t index)
{
    return vehicle->window.items[index].leg.end_s;
}

/* Writes keyframes `first` to `last` into a page, between the old points before and after them. */
static enum flam_code store_page(const struct flam_archive *archive, struct flam_record_key key,
                                 const struct vehicle *vehicle, size_t first, size_t last,
                                 bool ends_here, struct flam_error *error)
{
    struct record_writer writer = {0};
    struct track_page old = {0};
    bool found;

    if (first == 0 || ends_here)
        TRY(read_page(archive, &key, FLAM_SEEK_EXACT, &old, &found, error));

    /* The first keyframe's own leg is known only to the point that was stored with it. */
    const double first_s = keyframe_time_s(vehicle, first);
    size_t kept = first == 0 ? track_seek(&old, first_s) : 0;

    if (first == 0 && vehicle->has_history && first_s > vehicle->refined_until_s &&
        kept < old.count && old.points[kept].time_s == first_s)
        kept++, first++;
    record_write(&writer, old.points, kept * sizeof *old.points);
    for (size_t k = first; k <= last; k++) {
        const struct track_point point = track_point_make(vehicle, k);

        record_write(&writer, &point, sizeof point);
    }
    for (size_t i = 0; ends_here && i < old.count; i++)
        if (old.points[i].time_s > keyframe_time_s(vehicle, last))
            record_write(&writer, &old.points[i], sizeof *old.points);
    free(old.points);
    return record_put(&writer, TRACK_FORMAT, archive, &key, error);
}

/* Takes out what a page has after a time, which the next keyframe now passes over. */
static enum flam_code cut_page(const struct flam_archive *archive, struct flam_record_key key,
                               double after_s, struct flam_error *error)
{
    struct record_writer writer = {0};
    struct track_page old = {0};
    bool found;

    TRY(read_page(archive, &key, FLAM_SEEK_EXACT, &old, &found, error));

    const size_t kept = track_seek(&old, nextafter(after_s, INFINITY));

    if (kept < old.count)
        record_write(&writer, old.points, kept * sizeof *old.points);
    free(old.points);
    return kept < old.count ? record_put(&writer, TRACK_FORMAT, archive, &key, error) : FLAM_OK;
}

enum flam_code track_store(const struct flam_archive *archive, enum flam_record record,
                           const struct vehicle *vehicle, size_t legs, struct flam_error *error)
{
    const double first_s = keyframe_time_s(vehicle, 0);

    if (record_page(first_s) < record_page(keyframe_time_s(vehicle, 1)))
        TRY(cut_page(archive, (struct flam_record_key){record, vehicle->id, record_page(first_s)},
                     first_s, error));
    for (size_t first = 0, last; first < legs; first = last) {
        const int64_t page = record_page(keyframe_time_s(vehicle, first + 1));
        const int64_t after_first = record_page(keyframe_time_s(vehicle, first)) + 1;

        for (last = first + 1; last < legs; last++)
            if (record_page(keyframe_time_s(vehicle, last + 1)) != page)
                break;
        TRY(record_remove(archive, (struct flam_record_key){record, vehicle->id, after_first}, page,
                          error));
        TRY(store_page(archive, (struct flam_record_key){record, vehicle->id, page}, vehicle, first,
                       last, last == legs, error));
    }
    return FLAM_OK;
}

static double blend_heading_rad(double start_rad, double end_rad, double late)
{
    if (isnan(start_rad))
        return end_rad;
    return start_rad + late * angle_wrap_rad(end_rad - start_rad);
}

void track_interpolate(const struct track_page *page, double time_s, const struct flam_plane *plane,
                       struct flam_position *position)
{
    const size_t index = track_seek(page, time_s);
    const bool inside = index > 0 && index < page->count;
    const struct track_point *end = &page->points[index < page->count ? index : index - 1];
    const struct track_point *start = inside ? end - 1 : end;
    const double late = inside ? (time_s - start->time_s) / (end->time_s - start->time_s) : 1.0;
    const double early = 1.0 - late, arch = leg_arch(late);
    const double unseen_m = inside ? 0.0 : UNSEEN_SPEED_MPS * (time_s - end->time_s);
    const double complex bend_m =
        arch * (vector_make(end->bend_m[0][0], end->bend_m[0][1]) +
                (late - early) * vector_make(end->bend_m[1][0], end->bend_m[1][1]));
    const double complex place_m = early * start->position_m + late * end->position_m + bend_m;
    const double complex reckoned_m = early * start->reckoned_m + late * end->reckoned_m + bend_m;
    double covariance_m2[3];

    for (int i = 0; i < 3; i++)
        covariance_m2[i] = early * start->covariance_m2[i] + late * end->covariance_m2[i] +
                           (i == 1 ? 0.0 : arch * end->wander_m2 + square(unseen_m));
    *position = (struct flam_position){
        .time_s = time_s,
        .lat_deg = NAN,
        .lon_deg = NAN,
        .east_m = cimag(place_m),
        .north_m = creal(place_m),
        .sigma_east_m = sqrt(covariance_m2[2]),
        .sigma_north_m = sqrt(covariance_m2[0]),
        .heading_deg = angle_compass_deg(
            blend_heading_rad(start->heading_rad, end->heading_rad, late) / RAD_PER_DEG),
        .reckoned_east_m = cimag(reckoned_m),
        .reckoned_north_m = creal(reckoned_m),
        .has_fix = end->has_fix != 0 && unseen_m == 0.0,
        .extrapolated = unseen_m != 0.0,
    };
    if (covariance_m2[1] != 0.0)
        position->correlation = fmin(
            fmax(covariance_m2[1] / (position->sigma_east_m * position->sigma_north_m), -1.0), 1.0);
    if (plane != NULL)
        flam_plane_locate(plane, position->east_m, position->north_m, &position->lat_deg,
                          &position->lon_deg);
}
