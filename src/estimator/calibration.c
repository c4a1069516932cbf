#include "src/estimator/calibration.h"

#include "src/base/angle.h"

/* A function of the calibration, given its value and its slopes along a pair and the offset. */
static struct flam_estimate estimate(const struct vehicle *vehicle, double value, int pair,
                                     double complex pair_slopes, double offset_slope)
{
    double slopes[CALIBRATION_SIZE] = {[CALIBRATION_OFFSET] = offset_slope};
    double variance = 0.0;

    vector_store(&slopes[pair], pair_slopes);
    for (int i = 0; i < CALIBRATION_SIZE; i++)
        for (int j = 0; j < CALIBRATION_SIZE; j++)
            variance +=
                slopes[i] * vehicle->calibration_covariance[i * CALIBRATION_SIZE + j] * slopes[j];
    return (struct flam_estimate){value, sqrt(fmax(variance, 0.0))};
}

struct calibration calibration_read(const struct vehicle *vehicle)
{
    const double complex gain = vector_load(&vehicle->calibration[CALIBRATION_GAIN]);
    const double complex deviation = vector_load(&vehicle->calibration[CALIBRATION_DEVIATION]);
    const double complex along = vector_turn(carg(gain));
    const double complex per_turn = vector_across(along) / cabs(gain);
    const double offset_rad = vehicle->calibration[CALIBRATION_OFFSET];
    struct calibration calibration = {
        .scale = estimate(vehicle, cabs(gain), CALIBRATION_GAIN, along, 0.0),
        .deviation_rad = estimate(vehicle, cabs(deviation), CALIBRATION_DEVIATION,
                                  vector_turn(carg(deviation)), 0.0),
    };

    if (vehicle_has(vehicle, FLAM_IMU)) {
        calibration.mounting_rad = estimate(vehicle, carg(gain), CALIBRATION_GAIN, per_turn, 0.0);
        calibration.offset_rad =
            estimate(vehicle, angle_wrap_rad(offset_rad), CALIBRATION_GAIN, 0.0, 1.0);
    } else {
        calibration.offset_rad = calibration.mounting_rad = estimate(
            vehicle, angle_wrap_rad(carg(gain) + offset_rad), CALIBRATION_GAIN, per_turn, 1.0);
    }
    return calibration;
}
