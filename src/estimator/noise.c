#include "src/estimator/noise.h"

#include <stdlib.h>

#include "src/base/angle.h"
#include "src/condense/series.h"

#define GRAVITY_MPS2 9.80665

/* A VN-100-class IMU. */
static const double ACCEL_MPS_PER_ROOT_S = 0.14e-3 * GRAVITY_MPS2;
static const double GYRO_RAD_PER_ROOT_S = 0.0035 * RAD_PER_DEG;
static const double ACCEL_BIAS_MPS2 = 0.04e-3 * GRAVITY_MPS2;
static const double GYRO_BIAS_RAD_PER_S = 10.0 * RAD_PER_DEG / 3600.0;

static const double SPEED_MPS = 0.02, LEAST_SPEED_MPS = 0.002;
static const double COMPASS_RAD = 1.0 * RAD_PER_DEG, LEAST_COMPASS_RAD = 0.1 * RAD_PER_DEG;
static const double WATER_BIAS_MPS = 0.01;
static const double RIPPLE_MPS = 0.005;

/* A receiver smooths its fixes, so their scatter understates their error. A tank's are finer. */
static const double FIX_M = 2.0;
static const double FIX_CELLS = 0.05;

static const double EDDY_MPS = 0.02;
static const double DRIFT_MPS = 0.004;
static const double MAP_MPS = 0.2;

/* What a usual value is worth. A sensor's is measured; the sea's is a guess. */
static const double SENSOR_CONVICTION = 8.0;
static const double SEA_CONVICTION = 1.0;

/* One solve moves a level by at most this factor, lest a bad first guess throw it far off. */
static const double LONGEST_STRIDE = 16.0;

/* Fewer fixes than this in a leg have far-off neighbours, whose scatter is the track's shape. */
static const double FIXES_FOR_SCATTER = 3.0;

static struct level level_make(double usual_sigma, double stated_sigma, double conviction)
{
    return (struct level){
        .usual = square(stated_sigma > 0.0 ? stated_sigma : usual_sigma),
        .ratio = 1.0,
        .highest_ratio = INFINITY,
        .believed_ratio = 1.0,
        .conviction = stated_sigma > 0.0 ? INFINITY : conviction,
    };
}

static double usual_fix_m(const struct flam_settings *settings)
{
    return fmin(FIX_M, FIX_CELLS * settings->cell_m);
}

void noise_init_vehicle(struct level levels[VEHICLE_LEVELS], const struct flam_settings *settings)
{
    levels[LEVEL_WATER] = level_make(SPEED_MPS, settings->water_speed_noise_mps, SENSOR_CONVICTION);
    levels[LEVEL_GROUND] = level_make(SPEED_MPS, 0.0, SENSOR_CONVICTION);
    levels[LEVEL_COMPASS] =
        level_make(COMPASS_RAD, settings->heading_noise_deg * RAD_PER_DEG, SENSOR_CONVICTION);
    levels[LEVEL_FIX] = level_make(usual_fix_m(settings), settings->fix_noise_m, SENSOR_CONVICTION);
    levels[LEVEL_RIPPLE] = level_make(RIPPLE_MPS, 0.0, SEA_CONVICTION);
    levels[LEVEL_WATER_BIAS] = level_make(WATER_BIAS_MPS, 0.0, SENSOR_CONVICTION);
    levels[LEVEL_ACCEL] = level_make(ACCEL_MPS_PER_ROOT_S, 0.0, SENSOR_CONVICTION);
    levels[LEVEL_GYRO] = level_make(GYRO_RAD_PER_ROOT_S, 0.0, SENSOR_CONVICTION);
    levels[LEVEL_ACCEL_BIAS] = level_make(ACCEL_BIAS_MPS2, 0.0, SENSOR_CONVICTION);
    levels[LEVEL_GYRO_BIAS] = level_make(GYRO_BIAS_RAD_PER_S, 0.0, SENSOR_CONVICTION);

    /* The scatter bounds this sensor's white noise; any more is the ripple's. */
    levels[LEVEL_WATER].highest_ratio = 1.0;
}

void noise_init_sea(struct level levels[SEA_LEVELS], const struct flam_settings *settings)
{
    levels[LEVEL_EDDY] = level_make(EDDY_MPS, settings->unresolved_mps, SEA_CONVICTION);
    levels[LEVEL_DRIFT] = level_make(DRIFT_MPS, 0.0, SEA_CONVICTION);
    for (int i = LEVEL_MAP; i < SEA_LEVELS; i++)
        levels[i] = level_make(MAP_MPS, settings->map_spread_mps, SEA_CONVICTION);
}

static double leg_scatter(const struct leg *leg, enum vehicle_level level)
{
    switch (level) {
    case LEVEL_WATER:
        return leg->water.readings.scatter;
    case LEVEL_GROUND:
        return leg->ground.readings.scatter;
    case LEVEL_COMPASS:
        return leg->motion == LEG_ADRIFT ? 0.0 : leg->compass.readings.scatter;
    case LEVEL_FIX:
        return leg->fix.readings.count >= FIXES_FOR_SCATTER ? leg->fix.readings.scatter : 0.0;
    case LEVEL_ACCEL:
        return leg->imu.acceleration_density;
    case LEVEL_GYRO:
        return leg->imu.turn_density;
    default:
        return 0.0;
    }
}

bool noise_measure(struct level levels[VEHICLE_LEVELS], const struct flam_settings *settings,
                   const struct leg *legs, size_t count)
{
    const double least_sigma[VEHICLE_LEVELS] = {
        [LEVEL_WATER] = LEAST_SPEED_MPS,      [LEVEL_GROUND] = LEAST_SPEED_MPS,
        [LEVEL_COMPASS] = LEAST_COMPASS_RAD,  [LEVEL_FIX] = usual_fix_m(settings),
        [LEVEL_ACCEL] = ACCEL_MPS_PER_ROOT_S, [LEVEL_GYRO] = GYRO_RAD_PER_ROOT_S,
    };
    double *scatters = calloc(count + 1, sizeof *scatters);

    if (scatters == NULL)
        return false;
    for (int level = 0; level < VEHICLE_LEVELS; level++) {
        size_t found = 0;

        for (size_t i = 0; i < count; i++) {
            scatters[found] = leg_scatter(&legs[i], level);
            found += scatters[found] > 0.0;
        }
        /* The median, since manoeuvres show in the scatter of some legs. */
        if (found > 0 && isfinite(levels[level].conviction))
            levels[level].usual = fmax(median(scatters, found), square(least_sigma[level]));
    }
    free(scatters);

    /* A noisier IMU wanders more, too. */
    levels[LEVEL_ACCEL_BIAS].usual =
        levels[LEVEL_ACCEL].usual * square(ACCEL_BIAS_MPS2 / ACCEL_MPS_PER_ROOT_S);
    levels[LEVEL_GYRO_BIAS].usual =
        levels[LEVEL_GYRO].usual * square(GYRO_BIAS_RAD_PER_S / GYRO_RAD_PER_ROOT_S);
    return true;
}

double noise_imu_ratio(const struct level levels[VEHICLE_LEVELS])
{
    return sqrt(level_variance(&levels[LEVEL_ACCEL])) / ACCEL_MPS_PER_ROOT_S;
}

/*
 * Förstner's estimate of a variance component, with a prior:
 *
 *   ratio' = (conviction × believed + ratio × seen) / (conviction + expected)
 */
double noise_learn(struct level *levels, int count)
{
    double largest = 0.0;

    for (struct level *level = levels; level < levels + count; level++) {
        if (isfinite(level->conviction) && level->expected > 0.0) {
            const double wanted =
                (level->conviction * level->believed_ratio / level->ratio + level->seen) /
                (level->conviction + level->expected);
            const double stride = fmin(fmax(wanted, 1.0 / LONGEST_STRIDE),
                                       fmin(LONGEST_STRIDE, level->highest_ratio / level->ratio));

            level->ratio *= stride;
            largest = fmax(largest, fabs(log(stride)));
        }
        level->seen = level->expected = 0.0;
    }
    return largest;
}

void noise_lift_drift(struct level levels[SEA_LEVELS])
{
    struct level *drift = &levels[LEVEL_DRIFT];

    drift->ratio = fmax(drift->ratio, level_variance(&levels[LEVEL_EDDY]) / drift->usual);
}

void noise_carry(struct level *levels, int count)
{
    for (struct level *level = levels; level < levels + count; level++) {
        level->believed_ratio = level->ratio;
        level->conviction = fmax(level->conviction, SENSOR_CONVICTION);
    }
}
