/* All of one vehicle's readings, brought onto the plane. */
#ifndef FLAM_PUBLISHED_VOYAGE_H
#define FLAM_PUBLISHED_VOYAGE_H

#include "flam/flam.h"

/* Each array is in rising time. Angles are radians, and headings are from the plane's north. */
struct voyage {
    struct flam_samples imu, headings, water_speeds, ground_speeds;
    struct flam_samples fixes; /* east and north */
};

/* `plane` is NULL if there is no origin. The caller frees the voyage, after a failure too. */
enum flam_code voyage_read(const struct flam_archive *archive, uint32_t vehicle,
                           const struct flam_plane *plane, struct voyage *voyage,
                           struct flam_error *error);
void voyage_free(struct voyage *voyage);

/* The sample nearest to a time, or NULL if none is within reach. */
const struct flam_sample *voyage_nearest(const struct flam_samples *samples, double time_s,
                                         double reach_s);

/* Turns forward and starboard into east and north, or back: the matrix is its own inverse. */
void voyage_rotate(double heading_rad, const double from[2], double to[2]);

#endif
