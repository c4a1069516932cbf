#include "src/published/voyage.h"

#include "src/base/angle.h"
#include "src/base/error.h"
#include "src/base/rank.h"

static enum flam_code read_all(const struct flam_archive *archive, uint32_t vehicle,
                               enum flam_kind kind, struct flam_samples *samples,
                               struct flam_error *error)
{
    return archive->read(archive->context, vehicle, kind, -INFINITY, INFINITY, samples, error);
}

static enum flam_code read_fixes(const struct flam_archive *archive, uint32_t vehicle,
                                 const struct flam_plane *plane, struct flam_samples *fixes,
                                 struct flam_error *error)
{
    if (plane != NULL)
        TRY(read_all(archive, vehicle, FLAM_FIX, fixes, error));
    if (fixes->count == 0)
        return read_all(archive, vehicle, FLAM_LOCAL_FIX, fixes, error);
    for (size_t i = 0; i < fixes->count; i++) {
        double *value = fixes->items[i].value;

        if (!flam_plane_project(plane, value[0], value[1], &value[0], &value[1]))
            return FAIL(error, FLAM_INVALID, "a fix is on the far side of the earth");
    }
    return FLAM_OK;
}

enum flam_code voyage_read(const struct flam_archive *archive, uint32_t vehicle,
                           const struct flam_plane *plane, struct voyage *voyage,
                           struct flam_error *error)
{
    *voyage = (struct voyage){0};
    TRY(read_all(archive, vehicle, FLAM_IMU, &voyage->imu, error));
    TRY(read_all(archive, vehicle, FLAM_HEADING, &voyage->headings, error));
    TRY(read_all(archive, vehicle, FLAM_WATER_SPEED, &voyage->water_speeds, error));
    TRY(read_all(archive, vehicle, FLAM_GROUND_SPEED, &voyage->ground_speeds, error));
    TRY(read_fixes(archive, vehicle, plane, &voyage->fixes, error));

    for (size_t i = 0; i < voyage->imu.count; i++)
        voyage->imu.items[i].value[2] *= RAD_PER_DEG;
    for (size_t i = 0; i < voyage->headings.count; i++) {
        struct flam_sample *heading = &voyage->headings.items[i];
        const struct flam_sample *fix = voyage_nearest(&voyage->fixes, heading->time_s, INFINITY);

        heading->value[0] *= RAD_PER_DEG;
        if (plane != NULL && fix != NULL)
            heading->value[0] += flam_plane_north_rad(plane, fix->value[0], fix->value[1]);
    }
    return FLAM_OK;
}

void voyage_free(struct voyage *voyage)
{
    flam_samples_free(&voyage->imu);
    flam_samples_free(&voyage->headings);
    flam_samples_free(&voyage->water_speeds);
    flam_samples_free(&voyage->ground_speeds);
    flam_samples_free(&voyage->fixes);
}

const struct flam_sample *voyage_nearest(const struct flam_samples *samples, double time_s,
                                         double reach_s)
{
    if (samples->count == 0)
        return NULL;

    const size_t next = RANK_OF_TIME(samples->items, samples->count, time_s);
    const struct flam_sample *a = &samples->items[next > 0 ? next - 1 : 0];
    const struct flam_sample *b = &samples->items[next < samples->count ? next : next - 1];
    const struct flam_sample *nearest = time_s - a->time_s <= b->time_s - time_s ? a : b;

    return fabs(nearest->time_s - time_s) <= reach_s ? nearest : NULL;
}

void voyage_rotate(double heading_rad, const double from[2], double to[2])
{
    const double s = sin(heading_rad), c = cos(heading_rad);
    const double first = s * from[0] + c * from[1], second = c * from[0] - s * from[1];

    to[0] = first;
    to[1] = second;
}
