/* Making and releasing solutions. */
#include <stdlib.h>

#include "src/base/angle.h"
#include "src/base/error.h"
#include "src/estimator/calibration.h"
#include "src/estimator/estimator.h"
#include "src/estimator/solution.h"

static double sensor_sigma(const struct vehicle *vehicle, enum flam_kind kind,
                           enum vehicle_level level)
{
    return (vehicle->unstated_kinds >> kind & 1U) != 0
               ? sqrt(level_variance(&vehicle->levels[level]))
               : NAN;
}

static void report_sensors(const struct vehicle *vehicle, struct flam_vehicle_report *report)
{
    const struct flam_estimate unknown = {NAN, NAN};
    const struct calibration calibration = calibration_read(vehicle);
    const struct flam_estimate offset_deg = {calibration.offset_rad.value / RAD_PER_DEG,
                                             calibration.offset_rad.sigma / RAD_PER_DEG};

    report->water_speed_noise_mps = sensor_sigma(vehicle, FLAM_WATER_SPEED, LEVEL_WATER);
    report->ground_speed_noise_mps = sensor_sigma(vehicle, FLAM_GROUND_SPEED, LEVEL_GROUND);
    report->heading_noise_deg = sensor_sigma(vehicle, FLAM_HEADING, LEVEL_COMPASS) / RAD_PER_DEG;
    report->fix_noise_m = sensor_sigma(vehicle, FLAM_FIX, LEVEL_FIX);
    report->imu_noise_ratio =
        vehicle_has(vehicle, FLAM_IMU) ? noise_imu_ratio(vehicle->levels) : NAN;
    report->compass_offset_deg = vehicle_has(vehicle, FLAM_HEADING) ? offset_deg : unknown;
    report->water_speed_scale =
        vehicle_has(vehicle, FLAM_WATER_SPEED) ? calibration.scale : unknown;
}

static void report_samples(const struct vehicle *vehicle, struct flam_vehicle_report *report)
{
    struct tally tally = vehicle->folded;

    vehicle_tally(vehicle, vehicle_legs(vehicle), &tally);
    report->used = tally.samples;
    for (int reason = 0; reason < FLAM_DROP_COUNT; reason++) {
        /* An interpolated sensor's count is of time, and may round to more than there were. */
        report->dropped[reason] =
            tally.dropped[reason] < report->used ? tally.dropped[reason] : report->used;
        report->used -= report->dropped[reason];
    }
}

static bool publish_vehicle(const struct vehicle *vehicle, const struct flam_plane *plane,
                            struct published_vehicle *published)
{
    struct track_page *window = &published->window;

    published->id = vehicle->id;
    published->first_s = vehicle->first_s;
    published->refined_until_s = vehicle->refined_until_s;
    published->report.located = vehicle->located && vehicle->window.count > 0;
    published->report.fault = vehicle->fault;
    published->report.kept_out = vehicle->kept_out;
    report_sensors(vehicle, &published->report);
    report_samples(vehicle, &published->report);
    if (!vehicle->located || vehicle->window.count == 0)
        return true;

    window->points = calloc(vehicle->window.count, sizeof *window->points);
    if (window->points == NULL)
        return false;
    for (window->count = 0; window->count < vehicle->window.count; window->count++)
        window->points[window->count] = track_point_make(vehicle, window->count);
    track_interpolate(window, vehicle_end_s(vehicle), plane, &published->report.position);
    return true;
}

static void report_map(const struct flam_estimator *estimator, struct flam_map_report *report)
{
    const struct field *field = &estimator->map.field;

    *report = (struct flam_map_report){
        .cell_m = field->cell_m,
        .newest_s = isfinite(estimator->clock_s) ? estimator->clock_s : NAN,
        .node_count = field->node_count,
        .full = field->node_count + BASIS_MAX_NODES > estimator->map.max_nodes,
        .spread_mps = sqrt(field->variance[0]),
        .unresolved_mps = sqrt(level_variance(&estimator->sea[LEVEL_EDDY]) +
                               level_variance(&estimator->sea[LEVEL_DRIFT])),
    };
    for (size_t i = 0; i < field->count; i++) {
        const double west_m = field->sites[i].east * field->cell_m;
        const double south_m = field->sites[i].north * field->cell_m;

        if (!field->sites[i].visited)
            continue;
        if (report->measured_cell_count++ == 0) {
            report->west_m = report->east_m = west_m;
            report->south_m = report->north_m = south_m;
        }
        report->west_m = fmin(report->west_m, west_m);
        report->south_m = fmin(report->south_m, south_m);
        report->east_m = fmax(report->east_m, west_m + field->cell_m);
        report->north_m = fmax(report->north_m, south_m + field->cell_m);
    }
}

enum flam_code flam_estimator_publish(const struct flam_estimator *estimator,
                                      struct flam_solution **solution, struct flam_error *error)
{
    struct flam_solution *made =
        calloc(1, sizeof *made + estimator->vehicles.count * sizeof *made->vehicles);

    *solution = NULL;
    if (made == NULL)
        return FAIL_NO_MEMORY(error);
    atomic_init(&made->references, 1);
    made->has_origin = estimator->settings.has_origin;
    made->plane = estimator->plane;
    made->map_memory_s = estimator->settings.map_memory_s;
    made->epoch_end_s = estimator->epoch_end_s;
    report_map(estimator, &made->map);

    bool ok = field_copy(&made->field, &estimator->map.field);

    FOR_EACH_VEHICLE (vehicle, estimator)
        ok = ok && publish_vehicle(vehicle, flam_solution_plane(made),
                                   &made->vehicles[made->vehicle_count++]);
    if (!ok) {
        flam_solution_release(made);
        return FAIL_NO_MEMORY(error);
    }
    *solution = made;
    return FLAM_OK;
}

struct flam_solution *flam_solution_retain(struct flam_solution *solution)
{
    atomic_fetch_add(&solution->references, 1);
    return solution;
}

void flam_solution_release(struct flam_solution *solution)
{
    if (solution == NULL || atomic_fetch_sub(&solution->references, 1) > 1)
        return;
    for (size_t i = 0; i < solution->vehicle_count; i++)
        free(solution->vehicles[i].window.points);
    field_free(&solution->field);
    free(solution);
}
