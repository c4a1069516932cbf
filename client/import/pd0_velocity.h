/* An ensemble's velocities, as the vehicle's own in level axes. These functions are pure. */
#ifndef FLAM_IMPORT_PD0_VELOCITY_H
#define FLAM_IMPORT_PD0_VELOCITY_H

#include "client/import/pd0_ensemble.h"

struct pd0_speed {
    bool valid;
    double forward_mps, starboard_mps;
};

/* The vehicle's velocity past what the bottom track sees. */
struct pd0_speed pd0_ground_speed(const struct pd0_ensemble *ensemble);

/* How far along the axis the nearest beam of the bottom track reaches, or NaN. */
double pd0_bottom_range_m(const struct pd0_ensemble *ensemble);

/* How many cells, from the first, are clear of the bed or the surface. */
int pd0_clear_cells(const struct pd0_ensemble *ensemble);

/* The vehicle's velocity through the water: the mean over the good cells first to last, from 1. */
struct pd0_speed pd0_water_speed(const struct pd0_ensemble *ensemble, int first, int last);

/* Whether the first cell is above the surface, or the echo is the noise that is heard in air. */
bool pd0_is_out_of_water(const struct pd0_ensemble *ensemble);

#endif
