/*
 * Tracks, as they are published and archived. A page of the archive has the points of its hour,
 * after the one before them, so that any time in a leg is answered from one page.
 */
#ifndef FLAM_ESTIMATOR_TRACK_H
#define FLAM_ESTIMATOR_TRACK_H

#include "src/estimator/vehicle.h"

/* A keyframe, with the shape of the leg that leads to it. */
struct track_point {
    double time_s;
    double complex position_m, reckoned_m;
    float covariance_m2[3];
    float heading_rad; /* true; NaN if not known */
    float bend_m[2][2];
    float wander_m2;
    uint32_t has_fix;
};

struct track_point track_point_make(const struct vehicle *vehicle, size_t index);

/* Writes the window's keyframes 0 to `legs` ≥ 1 over whatever the archive has for then. */
enum flam_code track_store(const struct flam_archive *archive, enum flam_record record,
                           const struct vehicle *vehicle, size_t legs, struct flam_error *error);

/* The points of one page. The holder frees them. */
struct track_page {
    struct track_point *points;
    size_t count;
};

/* Replaces the page with the first that has a point at or after a time; empty if there is none. */
enum flam_code track_load(const struct flam_archive *archive, enum flam_record record,
                          uint32_t vehicle, double time_s, struct track_page *page,
                          struct flam_error *error);

/* The position at a time, from the points around it, or from the nearer end. Needs a point. */
void track_interpolate(const struct track_page *page, double time_s, const struct flam_plane *plane,
                       struct flam_position *position);

/* The index of the first point at or after a time, or the count. */
size_t track_seek(const struct track_page *page, double time_s);

#endif
