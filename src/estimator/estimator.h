/*
 * The estimator's state: each vehicle's window of recent legs, the map, and a summary of all that
 * is older. Both tiers work by the same three steps:
 *
 *   extend  append legs to the windows, from the vehicles' own estimates (extend.h)
 *   solve   the windows and the map, with the summary as their prior (solve.h)
 *   fold    the oldest legs into the summary, each exactly once (fold.h)
 *
 * The live tier takes a short stretch at a time. The refining tier grows a long span in the same
 * way, for a starting point, and then solves all of it as one window.
 */
#ifndef FLAM_ESTIMATOR_ESTIMATOR_H
#define FLAM_ESTIMATOR_ESTIMATOR_H

#include "src/estimator/map.h"
#include "src/estimator/summary.h"
#include "src/estimator/vehicle.h"

struct flam_estimator {
    struct flam_settings settings;
    struct flam_plane plane; /* if the settings have an origin */
    struct level sea[SEA_LEVELS];

    /* Measurement time; minus infinity until there is a leg. */
    double clock_s;
    double epoch_end_s; /* the steady map next ages here */

    struct map map;
    struct summary summary;
    struct {
        struct vehicle *items; /* by rising id */
        size_t count, capacity;
    } vehicles;
};

#define FOR_EACH_VEHICLE(each, estimator)                                                      \
    for (struct vehicle * (each) = (estimator)->vehicles.items;                                \
         (each) != NULL && (each) < (estimator)->vehicles.items + (estimator)->vehicles.count; \
         (each)++)

/* Adds the vehicle if it is new, which moves the others. NULL if memory runs out. */
struct vehicle *estimator_vehicle(struct flam_estimator *estimator, uint32_t id);

/* The legs in all the windows. */
size_t estimator_legs(const struct flam_estimator *estimator);

/* Hands the map's learnt variances to the field. */
void estimator_update_prior(struct flam_estimator *estimator);

/* The caller destroys the copy. */
enum flam_code estimator_copy(const struct flam_estimator *estimator, struct flam_estimator **copy,
                              struct flam_error *error);

/* The bearing of true north on the plane, at a place. */
double estimator_north_rad(const struct flam_estimator *estimator, double complex place_m);

#endif
