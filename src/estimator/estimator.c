#include "src/estimator/estimator.h"

#include <stdlib.h>
#include <string.h>

#include "src/base/array.h"
#include "src/base/error.h"
#include "src/estimator/problem.h"

static enum flam_code check_settings(const struct flam_settings *settings, struct flam_error *error)
{
    if (!(settings->cell_m > 0.0 && isfinite(settings->cell_m)))
        return FAIL(error, FLAM_INVALID, "the cell size must be positive");
    if (settings->tide_count < 0 || settings->tide_count > FLAM_MAX_TIDES)
        return FAIL(error, FLAM_INVALID, "there may be at most %d tides", FLAM_MAX_TIDES);
    if (!(settings->map_memory_s > 0.0 && settings->horizon_s > 0.0))
        return FAIL(error, FLAM_INVALID, "the map's memory and the horizon must be positive");
    return FLAM_OK;
}

enum flam_code flam_estimator_create(const struct flam_settings *settings,
                                     struct flam_estimator **estimator, struct flam_error *error)
{
    *estimator = NULL;
    TRY(check_settings(settings, error));

    struct flam_estimator *made = calloc(1, sizeof *made);

    if (made == NULL)
        return FAIL_NO_MEMORY(error);
    made->settings = *settings;
    made->clock_s = made->epoch_end_s = -INFINITY;
    if (settings->has_origin)
        flam_plane_init(&made->plane, settings->origin_lat_deg, settings->origin_lon_deg);
    noise_init_sea(made->sea, settings);
    map_init(&made->map, settings);
    estimator_update_prior(made);

    struct field *field = &made->map.field;

    for (int i = 0; i < field_size(field); i++)
        field->mean_covariance[i * field_size(field) + i] = square(problem_mean_sigma_mps(i / 2));
    *estimator = made;
    return FLAM_OK;
}

void flam_estimator_destroy(struct flam_estimator *estimator)
{
    if (estimator == NULL)
        return;
    FOR_EACH_VEHICLE (vehicle, estimator)
        vehicle_free(vehicle);
    free(estimator->vehicles.items);
    map_free(&estimator->map);
    summary_free(&estimator->summary);
    free(estimator);
}

bool flam_estimator_suits(const struct flam_estimator *estimator,
                          const struct flam_settings *settings)
{
    const struct flam_settings *own = &estimator->settings;

    if (own->has_origin != settings->has_origin || own->tide_count != settings->tide_count)
        return false;
    if (own->has_origin && (own->origin_lat_deg != settings->origin_lat_deg ||
                            own->origin_lon_deg != settings->origin_lon_deg))
        return false;
    for (int i = 0; i < own->tide_count; i++)
        if (own->tide_rad_per_s[i] != settings->tide_rad_per_s[i])
            return false;
    return own->cell_m == settings->cell_m && own->basis == settings->basis &&
           own->map_memory_s == settings->map_memory_s && own->max_nodes == settings->max_nodes &&
           own->max_range_m == settings->max_range_m &&
           own->water_speed_noise_mps == settings->water_speed_noise_mps &&
           own->heading_noise_deg == settings->heading_noise_deg &&
           own->fix_noise_m == settings->fix_noise_m &&
           own->unresolved_mps == settings->unresolved_mps &&
           own->map_spread_mps == settings->map_spread_mps;
}

struct vehicle *estimator_vehicle(struct flam_estimator *estimator, uint32_t id)
{
    size_t index = 0;

    while (index < estimator->vehicles.count && estimator->vehicles.items[index].id < id)
        index++;
    if (index < estimator->vehicles.count && estimator->vehicles.items[index].id == id)
        return &estimator->vehicles.items[index];
    if (!ARRAY_RESERVE(&estimator->vehicles, estimator->vehicles.count + 1))
        return NULL;

    struct vehicle *vehicle = &estimator->vehicles.items[index];

    memmove(vehicle + 1, vehicle, (estimator->vehicles.count++ - index) * sizeof *vehicle);
    vehicle_init(vehicle, id, &estimator->settings);
    return vehicle;
}

size_t estimator_legs(const struct flam_estimator *estimator)
{
    size_t legs = 0;

    FOR_EACH_VEHICLE (vehicle, estimator)
        legs += vehicle_legs(vehicle);
    return legs;
}

void estimator_update_prior(struct flam_estimator *estimator)
{
    struct field *field = &estimator->map.field;

    for (int part = 0; part < field->parts; part++)
        field->variance[part] = level_variance(&estimator->sea[level_of_part(part)]);
}

double estimator_north_rad(const struct flam_estimator *estimator, double complex place_m)
{
    if (!estimator->settings.has_origin)
        return 0.0;
    return flam_plane_north_rad(&estimator->plane, cimag(place_m), creal(place_m));
}
