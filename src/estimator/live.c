/* The live tier: keeps each window up with the archive, a stretch at a time. */
#include "src/base/error.h"
#include "src/condense/condense.h"
#include "src/estimator/grow.h"
#include "src/estimator/track.h"

/* Until a refinement has done better, the sensors' noise is measured from ever more legs. */
static const size_t ENOUGH_MEASURED_LEGS = 8;

/* Before a vehicle's first sample, so that the span holds it. */
static const double LEAD_S = 1.0;

enum flam_code flam_estimator_notify(struct flam_estimator *estimator, uint32_t vehicle,
                                     double from_s, struct flam_error *error)
{
    struct vehicle *known = estimator_vehicle(estimator, vehicle);

    if (known == NULL)
        return FAIL_NO_MEMORY(error);
    known->pending_s = fmin(known->pending_s, from_s);
    if (known->has_history && from_s <= known->window.items[0].leg.end_s)
        known->missed = true;
    return FLAM_OK;
}

/* Drops the legs that the pending samples may change, and the last, which was cut short. */
static void rewind_window(struct vehicle *vehicle)
{
    const double from_s = fmin(vehicle->pending_s, vehicle->settled_s);

    if (!vehicle->has_history && vehicle->window.count > 0 &&
        vehicle->pending_s <= vehicle->window.items[0].leg.end_s)
        vehicle->window.count = 0;
    if (vehicle->window.count > 1)
        vehicle->window.count--;
    while (vehicle->window.count > 1 && vehicle_end_s(vehicle) >= from_s)
        vehicle->window.count--;
}

static enum flam_code take_stretch(const struct flam_settings *settings, struct vehicle *vehicle,
                                   const struct flam_archive *archive, struct flam_error *error)
{
    struct condensed condensed;

    rewind_window(vehicle);

    double from_s = vehicle_end_s(vehicle);

    if (vehicle->window.count == 0) {
        struct beginning beginning;

        TRY(condense_find_start(settings, archive, vehicle->id, &beginning, error));
        vehicle->located = false;
        vehicle->start_m = beginning.fix_m;
        vehicle->pending_s = beginning.has_fix ? beginning.first_s : INFINITY;
        if (!beginning.has_fix)
            return FLAM_OK;
        from_s = beginning.first_s - LEAD_S;
    }

    const double to_s = fmax(vehicle->pending_s, from_s) + grow_stretch_s(settings);

    TRY(condense(settings, archive, vehicle->id, from_s, to_s, &vehicle->incoming, &condensed,
                 error));
    vehicle->pending_s = condensed.next_s;
    vehicle->settled_s = condensed.settled_s;
    if (vehicle->measured_legs < ENOUGH_MEASURED_LEGS) {
        vehicle->measured_legs = vehicle_legs(vehicle) + vehicle->incoming.count;
        if (!noise_measure(vehicle->levels, settings, vehicle->incoming.items,
                           vehicle->incoming.count))
            return FAIL_NO_MEMORY(error);
    }
    return FLAM_OK;
}

static enum flam_code store_live_track(void *context, const struct vehicle *vehicle, size_t legs,
                                       struct flam_error *error)
{
    return track_store(context, FLAM_RECORD_LIVE_TRACK, vehicle, legs, error);
}

enum flam_code flam_estimator_update(struct flam_estimator *estimator,
                                     const struct flam_archive *archive, bool *more,
                                     struct flam_error *error)
{
    const struct problem_options options = {.limits.threads = 1, .map_marginals = true};
    struct flam_archive store = *archive;
    const struct fold_sink sink = {store_live_track, &store};

    *more = false;
    FOR_EACH_VEHICLE (vehicle, estimator) {
        if (vehicle->pending_s < INFINITY)
            TRY(take_stretch(&estimator->settings, vehicle, archive, error));
        *more = *more || vehicle->pending_s < INFINITY;
    }
    return grow_step(estimator, &options, &sink, error);
}

enum flam_need flam_estimator_need(const struct flam_estimator *estimator)
{
    enum flam_need need = FLAM_NEED_NOTHING;

    FOR_EACH_VEHICLE (vehicle, estimator) {
        struct tally tally = vehicle->folded;

        if (vehicle->missed)
            return FLAM_NEED_REFINE;
        vehicle_tally(vehicle, vehicle_legs(vehicle), &tally);
        if (tally.samples > 2 * vehicle->refined_samples)
            need = FLAM_NEED_REFINE_SOON;
    }
    return need;
}
