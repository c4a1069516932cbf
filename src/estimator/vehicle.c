#include "src/estimator/vehicle.h"

#include <stdlib.h>
#include <string.h>

#include "src/base/angle.h"

/*
 * A heading stated to be much better than this is no magnetic compass but a survey or a known
 * start, and takes less of the compass's correction in proportion.
 */
static const double COMPASS_GRADE_RAD = 0.5 * RAD_PER_DEG;

static void forget_calibration(struct vehicle *vehicle)
{
    memset(vehicle->calibration, 0, sizeof vehicle->calibration);
    vehicle->calibration[CALIBRATION_GAIN] = 1.0;
    vehicle->calibration_block = BLOCK_NOWHERE;
}

void vehicle_init(struct vehicle *vehicle, uint32_t id, const struct flam_settings *settings)
{
    *vehicle = (struct vehicle){
        .id = id,
        .start_sigma_m = INFINITY,
        .pending_s = INFINITY,
        .settled_s = INFINITY,
        .refined_until_s = -INFINITY,
    };
    forget_calibration(vehicle);
    noise_init_vehicle(vehicle->levels, settings);
}

void vehicle_free(struct vehicle *vehicle)
{
    free(vehicle->window.items);
    free(vehicle->incoming.items);
}

void vehicle_set_fault(struct vehicle *vehicle, enum flam_fault fault)
{
    if ((fault == FLAM_FAULT_NONE) != (vehicle->fault == FLAM_FAULT_NONE))
        forget_calibration(vehicle);
    vehicle->fault = fault;
}

double vehicle_end_s(const struct vehicle *vehicle)
{
    const size_t count = vehicle->window.count;

    return count > 0 ? vehicle->window.items[count - 1].leg.end_s : -INFINITY;
}

void vehicle_tally(const struct vehicle *vehicle, size_t legs, struct tally *tally)
{
    for (size_t k = 1; k <= legs; k++) {
        const struct keyframe *keyframe = &vehicle->window.items[k];
        const struct leg *leg = &keyframe->leg;
        const struct {
            enum flam_drop reason;
            double count;
        } aids[AIDS] = {
            [AID_FIX] = {FLAM_DROP_FIX_OUTLIER, leg->fix.readings.count},
            [AID_WATER] = {FLAM_DROP_SPEED_OUTLIER,
                           leg_measures_water(leg) ? leg->water.readings.count : 0.0},
            [AID_GROUND] = {FLAM_DROP_SPEED_OUTLIER, leg->ground.readings.count},
            [AID_COMPASS] = {FLAM_DROP_HEADING_OUTLIER, leg->compass.readings.count},
        };

        tally->samples += leg->samples;
        for (int reason = 0; reason < FLAM_DROP_COUNT; reason++)
            tally->dropped[reason] += leg->dropped[reason];
        for (int aid = 0; aid < AIDS; aid++)
            if (keyframe->rejected[aid])
                tally->dropped[aids[aid].reason] += (uint64_t)lround(aids[aid].count);
    }
}

struct correction keyframe_correction(const struct keyframe *keyframe)
{
    const struct leg *leg = &keyframe->leg;
    const double stated = leg->compass.readings.stated;
    const double share = stated > 0.0 ? fmin(sqrt(stated) / COMPASS_GRADE_RAD, 1.0) : 1.0;

    return (struct correction){
        keyframe->north_rad,
        {share, share * cos(leg->compass.pointing_rad), share * sin(leg->compass.pointing_rad)},
    };
}

double complex keyframe_frame(const struct keyframe *keyframe, const double *calibration)
{
    if (keyframe->leg.motion == LEG_INERTIAL)
        return vector_turn(keyframe[-1].inertial[INERTIAL_HEADING]);

    const struct correction correction = keyframe_correction(keyframe);

    return vector_turn(correction_rad(&correction, calibration));
}

double complex keyframe_place_m(const struct keyframe *keyframe, const double *calibration,
                                struct leg_place place)
{
    return (1.0 - place.fraction) * keyframe_position_m(keyframe - 1) +
           place.fraction * keyframe_position_m(keyframe) +
           keyframe_frame(keyframe, calibration) * place.offset_m;
}
