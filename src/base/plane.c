#include <math.h>

#include "flam/base.h"
#include "src/base/angle.h"

/* WGS 84 */
#define EQUATORIAL_RADIUS_M 6378137.0
#define ECCENTRICITY_SQUARED 6.69437999014e-3

enum {
    EAST,
    NORTH,
    UP
};

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* The inner product under which the ellipsoid is a sphere of the equatorial radius. */
static double sphere_dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] / (1.0 - ECCENTRICITY_SQUARED);
}

static void place_frame(double lat_deg, double lon_deg, double ecef_m[3], double axes[3][3])
{
    const double sin_lat = sin(lat_deg * RAD_PER_DEG), cos_lat = cos(lat_deg * RAD_PER_DEG);
    const double sin_lon = sin(lon_deg * RAD_PER_DEG), cos_lon = cos(lon_deg * RAD_PER_DEG);
    const double normal_m =
        EQUATORIAL_RADIUS_M / sqrt(1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat);
    const double frame[3][3] = {
        [EAST] = {-sin_lon, cos_lon, 0.0},
        [NORTH] = {-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat},
        [UP] = {cos_lat * cos_lon, cos_lat * sin_lon, sin_lat},
    };

    for (int i = 0; i < 3; i++) {
        ecef_m[i] = normal_m * frame[UP][i];
        for (int j = 0; j < 3; j++)
            axes[i][j] = frame[i][j];
    }
    ecef_m[2] *= 1.0 - ECCENTRICITY_SQUARED;
}

void flam_plane_init(struct flam_plane *plane, double origin_lat_deg, double origin_lon_deg)
{
    plane->origin_lat_deg = origin_lat_deg;
    plane->origin_lon_deg = origin_lon_deg;
    place_frame(origin_lat_deg, origin_lon_deg, plane->origin_ecef_m, plane->axes);
}

bool flam_plane_project(const struct flam_plane *plane, double lat_deg, double lon_deg,
                        double *east_m, double *north_m)
{
    double offset_m[3], axes[3][3];

    place_frame(lat_deg, lon_deg, offset_m, axes);
    if (dot(axes[UP], plane->axes[UP]) <= 0.0) {
        *east_m = *north_m = INFINITY;
        return false;
    }
    for (int i = 0; i < 3; i++)
        offset_m[i] -= plane->origin_ecef_m[i];
    *east_m = dot(offset_m, plane->axes[EAST]);
    *north_m = dot(offset_m, plane->axes[NORTH]);
    return true;
}

/*
 * The place lies at q + h * up, where q is the point of the plane and h the nearer root of
 * |q + h * up|² = a². Beyond the horizon there is no root, and the horizon stands in.
 */
void flam_plane_locate(const struct flam_plane *plane, double east_m, double north_m,
                       double *lat_deg, double *lon_deg)
{
    const double *up = plane->axes[UP];
    double q_m[3];

    for (int i = 0; i < 3; i++)
        q_m[i] = plane->origin_ecef_m[i] + east_m * plane->axes[EAST][i] +
                 north_m * plane->axes[NORTH][i];

    const double a = sphere_dot(up, up), b = sphere_dot(q_m, up);
    const double c = sphere_dot(q_m, q_m) - EQUATORIAL_RADIUS_M * EQUATORIAL_RADIUS_M;
    const double height_m = (sqrt(fmax(b * b - a * c, 0.0)) - b) / a;

    for (int i = 0; i < 3; i++)
        q_m[i] += height_m * up[i];
    *lat_deg = atan2(q_m[2], (1.0 - ECCENTRICITY_SQUARED) * hypot(q_m[0], q_m[1])) / RAD_PER_DEG;
    *lon_deg = atan2(q_m[1], q_m[0]) / RAD_PER_DEG;
}

double flam_plane_north_rad(const struct flam_plane *plane, double east_m, double north_m)
{
    double lat_deg, lon_deg, ecef_m[3], axes[3][3];

    flam_plane_locate(plane, east_m, north_m, &lat_deg, &lon_deg);
    place_frame(lat_deg, lon_deg, ecef_m, axes);
    return atan2(dot(axes[NORTH], plane->axes[EAST]), dot(axes[NORTH], plane->axes[NORTH]));
}
