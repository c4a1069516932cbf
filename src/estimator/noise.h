/*
 * Noise levels. Each starts from a usual value, which for a sensor is what its readings' scatter
 * shows, and is then scaled to fit the residuals of a solve. Plain data.
 */
#ifndef FLAM_ESTIMATOR_NOISE_H
#define FLAM_ESTIMATOR_NOISE_H

#include "flam/flam.h"
#include "src/condense/leg.h"

struct level {
    double usual;
    double ratio, highest_ratio;
    double believed_ratio; /* before the present solve */
    double conviction;     /* how many residuals that belief is worth; infinite if it was stated */

    /* Summed over a solve: squared whitened residuals, and their expected value. */
    double seen, expected;
};

static inline double level_variance(const struct level *level)
{
    return level->usual * level->ratio;
}

/* Variances per axis. */
enum vehicle_level {
    LEVEL_WATER,      /* (m/s)², of one reading */
    LEVEL_GROUND,     /* (m/s)², of one reading */
    LEVEL_COMPASS,    /* rad², of one reading */
    LEVEL_FIX,        /* m², of one reading */
    LEVEL_RIPPLE,     /* (m/s)², of the mean over a usual leg: turbulence, and all else brief */
    LEVEL_WATER_BIAS, /* (m/s)² */
    LEVEL_ACCEL,      /* (m/s)² per second */
    LEVEL_GYRO,       /* rad² per second */
    LEVEL_ACCEL_BIAS, /* (m/s²)² */
    LEVEL_GYRO_BIAS,  /* (rad/s)² */
    VEHICLE_LEVELS
};

/* Variances per axis, in (m/s)². */
enum sea_level {
    LEVEL_EDDY,
    LEVEL_DRIFT,
    LEVEL_MAP, /* of the steady part, and after it of each tide */
    SEA_LEVELS = LEVEL_MAP + 1 + FLAM_MAX_TIDES
};

static inline int level_of_part(int part)
{
    return LEVEL_MAP + (part + 1) / 2;
}

void noise_init_vehicle(struct level levels[VEHICLE_LEVELS], const struct flam_settings *settings);
void noise_init_sea(struct level levels[SEA_LEVELS], const struct flam_settings *settings);

/* Sets the sensors' usual levels from the scatter in some legs. False if memory runs out. */
bool noise_measure(struct level levels[VEHICLE_LEVELS], const struct flam_settings *settings,
                   const struct leg *legs, size_t count);

/* The accelerometer's noise over the default IMU's, as sigmas. */
double noise_imu_ratio(const struct level levels[VEHICLE_LEVELS]);

/* Rescales levels by their sums, and clears those. Returns the largest change, as |log|. */
double noise_learn(struct level *levels, int count);

/*
 * A level that starts far too low explains nothing, and so learns nothing. This lifts the drift to
 * the eddies' level, from where it falls again if it is not needed.
 */
void noise_lift_drift(struct level levels[SEA_LEVELS]);

/* Takes what was learnt as the belief for the next span of time. */
void noise_carry(struct level *levels, int count);

#endif
