#include "src/estimator/calibration.h"

#include "src/base/angle.h"

/* A function of the calibration, given its value and its slopes. */
static struct flam_estimate estimate(const struct vehicle *vehicle, double value,
                                     double complex per_gain, double per_offset,
                                     double complex per_deviation)
{
    double slopes[CALIBRATION_SIZE] = {[CALIBRATION_OFFSET] = per_offset};
    double variance = 0.0;

    vector_store(&slopes[CALIBRATION_GAIN], per_gain);
    vector_store(&slopes[CALIBRATION_DEVIATION], per_deviation);
    for (int i = 0; i < CALIBRATION_SIZE; i++)
        for (int j = 0; j < CALIBRATION_SIZE; j++)
            variance +=
                slopes[i] * vehicle->calibration_covariance[i * CALIBRATION_SIZE + j] * slopes[j];
    return (struct flam_estimate){value, sqrt(fmax(variance, 0.0))};
}

bool calibration_parts_turns(const struct vehicle *vehicle)
{
    return vehicle_has(vehicle, FLAM_IMU) || vehicle_has(vehicle, FLAM_GROUND_SPEED);
}

struct calibration calibration_read(const struct vehicle *vehicle)
{
    const double complex gain = vector_load(&vehicle->calibration[CALIBRATION_GAIN]);
    const double complex deviation = vector_load(&vehicle->calibration[CALIBRATION_DEVIATION]);
    const double complex along = vector_turn(carg(gain));
    const double complex per_turn = vector_across(along) / cabs(gain);
    const double offset_rad =
        vehicle->calibration[CALIBRATION_OFFSET] + creal(deviation * conj(vehicle->pointing));
    struct calibration calibration = {
        .scale = estimate(vehicle, cabs(gain), along, 0.0, 0.0),
        .mounting_rad = estimate(vehicle, carg(gain), per_turn, 0.0, 0.0),
        .offset_rad = estimate(vehicle, angle_wrap_rad(offset_rad), 0.0, 1.0, vehicle->pointing),
        .deviation_rad = estimate(vehicle, cabs(deviation), 0.0, 0.0, vector_turn(carg(deviation))),
    };

    if (!calibration_parts_turns(vehicle))
        calibration.offset_rad = calibration.mounting_rad = estimate(
            vehicle, angle_wrap_rad(carg(gain) + offset_rad), per_turn, 1.0, vehicle->pointing);
    return calibration;
}
