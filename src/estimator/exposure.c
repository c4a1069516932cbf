#include "src/estimator/exposure.h"

/* A track that has drifted further than this may be matched to the wrong eddy. */
static const double SAFE_DRIFT_CELLS = 1.2;

/* In new water the velocity is off by about this share of the current's spread, however long. */
static const double UNCHECKED_SHARE = 0.6;

/* Passes closer in time than it takes to cross this many cells drift together. */
static const double OTHER_PASS_CELLS = 3.0;

/* Exposure builds up this much more slowly through water that another pass has mapped. */
static const double MAPPED_RATE = 0.2;

/* The drift is the lesser of what the water speed allows, v t, and what the IMU does, b t² / 2. */
struct drifting {
    double speed_mps, bias_mps2;
    double limit_s; /* when it reaches the safe distance */
};

static struct drifting drifting_of(const struct field *field, const struct vehicle *vehicle)
{
    const double safe_m = SAFE_DRIFT_CELLS * field->cell_m;
    const double speed_mps = UNCHECKED_SHARE * sqrt(field_spread_mps2(field));
    const double bias_mps2 = sqrt(level_variance(&vehicle->levels[LEVEL_ACCEL_BIAS]));

    return (struct drifting){speed_mps, bias_mps2,
                             fmax(safe_m / speed_mps, sqrt(2.0 * safe_m / bias_mps2))};
}

static double added_s(const struct leg *leg)
{
    return leg->motion == LEG_INERTIAL && leg->ground.readings.count == 0.0 ? leg_duration_s(leg)
                                                                            : 0.0;
}

static void meet_other_passes(const struct map *map, struct keyframe *keyframe)
{
    const double crossing_s = map->field.cell_m / keyframe->cruise_mps;

    for (int k = 0; k < 9; k++) {
        const int east = k % 3 - 1, north = k / 3 - 1;
        const int site =
            field_find(&map->field, keyframe->cell_east + east, keyframe->cell_north + north);
        const struct mark *mark = site >= 0 ? &map->nodes.items[site].mark : NULL;

        if (mark == NULL || mark->exposure_s == INFINITY ||
            fabs(mark->time_s - keyframe->leg.end_s) < OTHER_PASS_CELLS * crossing_s)
            continue;

        const double sailed_s = keyframe[-1].exposure_s + MAPPED_RATE * added_s(&keyframe->leg);
        const double handed_s =
            mark->exposure_s + MAPPED_RATE * crossing_s * (1.0 + hypot(east, north));

        keyframe->exposure_s = fmin(keyframe->exposure_s, fmin(sailed_s, handed_s));
    }
}

static void leave_mark(struct map *map, const struct keyframe *keyframe)
{
    const int site = field_find(&map->field, keyframe->cell_east, keyframe->cell_north);
    struct mark *mark = &map->nodes.items[site].mark;

    if (keyframe->exposure_s < mark->exposure_s)
        *mark = (struct mark){keyframe->leg.end_s, keyframe->exposure_s};
}

double exposure_update(struct flam_estimator *estimator, struct vehicle *vehicle)
{
    const struct drifting drifting = drifting_of(&estimator->map.field, vehicle);
    struct keyframe *const first = vehicle->window.items, *const last = first + vehicle->graph_legs;

    for (struct keyframe *keyframe = first + 1; keyframe <= last; keyframe++) {
        const struct leg *leg = &keyframe->leg;

        keyframe->exposure_s = fmin(keyframe->exposure_s, keyframe[-1].exposure_s + added_s(leg));
        if (leg->fix.readings.count > 0.0 && !keyframe->rejected[AID_FIX])
            keyframe->exposure_s = 0.0;
        if (!keyframe->on_map || !leg_measures_water(leg) ||
            keyframe->exposure_s > drifting.limit_s)
            continue;
        meet_other_passes(&estimator->map, keyframe);
        leave_mark(&estimator->map, keyframe);
    }
    for (struct keyframe *keyframe = last; keyframe > first; keyframe--) {
        const double exposure_s = fmin(keyframe->exposure_s, drifting.limit_s);

        /* Off the map the solve's own sigma takes over, and this stays as it was on leaving. */
        keyframe->unchecked_m =
            vehicle->kept_out || keyframe->exposure_s == INFINITY
                ? 0.0
                : exposure_s * fmin(drifting.speed_mps, drifting.bias_mps2 * exposure_s / 2.0);
        keyframe[-1].exposure_s =
            fmin(keyframe[-1].exposure_s, keyframe->exposure_s + added_s(&keyframe->leg));
    }
    return drifting.limit_s;
}
