/* Angles. */
#ifndef FLAM_BASE_ANGLE_H
#define FLAM_BASE_ANGLE_H

#include <math.h>

#define RAD_PER_DEG (M_PI / 180.0)

/* The same direction, in [-pi, pi]. */
static inline double angle_wrap_rad(double angle_rad)
{
    return fabs(angle_rad) <= M_PI ? angle_rad : remainder(angle_rad, 2.0 * M_PI);
}

/* The same direction as a compass shows it, in [0, 360). */
static inline double angle_compass_deg(double angle_deg)
{
    return fmod(fmod(angle_deg, 360.0) + 360.0, 360.0);
}

#endif
