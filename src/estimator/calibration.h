/* A vehicle's calibration, in the terms that people use. */
#ifndef FLAM_ESTIMATOR_CALIBRATION_H
#define FLAM_ESTIMATOR_CALIBRATION_H

#include "src/estimator/vehicle.h"

struct calibration {
    struct flam_estimate scale;

    /* Where the two cannot be told apart, both are their sum. */
    struct flam_estimate mounting_rad;
    struct flam_estimate offset_rad; /* on average over the headings that it has sailed */

    struct flam_estimate deviation_rad; /* the amplitude of the part that goes round with heading */
};

/* Whether a turned speed sensor can be told from a turned compass: by a gyro, or bottom track. */
bool calibration_parts_turns(const struct vehicle *vehicle);

struct calibration calibration_read(const struct vehicle *vehicle);

#endif
