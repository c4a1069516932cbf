/* A vehicle's calibration, in the terms that people use. */
#ifndef FLAM_ESTIMATOR_CALIBRATION_H
#define FLAM_ESTIMATOR_CALIBRATION_H

#include "src/estimator/vehicle.h"

struct calibration {
    struct flam_estimate scale;

    /* Without a gyro, a turned speed sensor cannot be told from a turned compass: both are the sum.
     */
    struct flam_estimate mounting_rad;
    struct flam_estimate offset_rad;

    struct flam_estimate deviation_rad; /* the amplitude of the part that goes round with heading */
};

struct calibration calibration_read(const struct vehicle *vehicle);

#endif
