#include "client/cli/offline/sim_options.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "client/cli/input.h"
#include "src/base/array.h"
#include "src/base/error.h"
#include "src/base/quantity.h"

enum {
    LIST_SIZE = 4096
};

static void init_flags(void *target)
{
    struct sim_options *sim = &((struct sim_flags *)target)->sim;

    sim_options_init(sim, SIM_FLEET);
    sim->vehicle_count = 0;
    sim->width_m = sim->height_m = sim->duration_s = sim->turbulence_mps = sim->start_s = NAN;
}

/* A copy that strsep may cut up. */
static enum flam_code copy_list(char list[LIST_SIZE], const char *text, struct flam_error *error)
{
    if (snprintf(list, LIST_SIZE, "%s", text) >= LIST_SIZE)
        return FAIL(error, FLAM_INVALID, "the value is over %d characters long", LIST_SIZE - 1);
    return FLAM_OK;
}

static enum flam_code parse_vehicles(void *field, const char *text, struct flam_error *error)
{
    int64_t count;

    TRY(flam_parse_integer(text, 1, SIM_MAX_VEHICLES, &count, error));
    *(int *)field = (int)count;
    return FLAM_OK;
}

static enum flam_code parse_area(void *field, const char *text, struct flam_error *error)
{
    struct sim_options *sim = field;
    char list[LIST_SIZE], *height = list;

    TRY(copy_list(list, text, error));
    const char *width = strsep(&height, "x");
    TRY(option_length(&sim->width_m, width, error));
    return option_length(&sim->height_m, height != NULL ? height : width, error);
}

static enum flam_code parse_origin(void *field, const char *text, struct flam_error *error)
{
    struct sim_options *sim = field;

    sim->has_origin = strcmp(text, "none") != 0;
    if (!sim->has_origin)
        return FLAM_OK;
    return flam_parse_place(text, &sim->origin_lat_deg, &sim->origin_lon_deg, error);
}

/* The text is HZ[:NOISE], or NULL. */
static enum flam_code parse_sensor(struct sim_sensor *sensor, double rate_hz, char *text,
                                   struct flam_error *error)
{
    const char *rate = strsep(&text, ":");

    if (rate != NULL)
        TRY(flam_parse_number(rate, 1e-6, 1000.0, &rate_hz, error));
    sensor->period_s = 1.0 / rate_hz;
    return text != NULL ? flam_parse_number(text, 0.0, 100.0, &sensor->noise, error) : FLAM_OK;
}

static enum flam_code parse_sensors(void *field, const char *text, struct flam_error *error)
{
    struct sim_options *sim = field;
    const struct {
        const char *name;
        struct sim_sensor *sensor;
        double rate_hz;
    } known[] = {
        {"imu", &sim->imu, 10.0},
        {"water-speed", &sim->water_speed, 1.0},
        {"compass", &sim->compass, 1.0},
        {"bottom-track", &sim->bottom_track, 1.0},
    };
    char list[LIST_SIZE], *rest = list;

    TRY(copy_list(list, text, error));
    for (size_t i = 0; i < COUNT_OF(known); i++)
        known[i].sensor->period_s = 0.0;
    while (rest != NULL) {
        char *item = strsep(&rest, ",");
        const char *name = strsep(&item, ":");
        size_t i = 0;

        while (i < COUNT_OF(known) && strcmp(name, known[i].name) != 0)
            i++;
        if (i == COUNT_OF(known))
            return FAIL(error, FLAM_INVALID,
                        "\"%.64s\" is not one of: imu water-speed compass bottom-track", name);
        TRY(parse_sensor(known[i].sensor, known[i].rate_hz, item, error));
    }
    return FLAM_OK;
}

static enum flam_code parse_each_vehicle(double *values, const char *text, double lowest,
                                         double highest, struct flam_error *error)
{
    char list[LIST_SIZE], *rest = list;

    TRY(copy_list(list, text, error));
    for (int i = 0; rest != NULL; i++) {
        if (i == SIM_MAX_VEHICLES)
            return FAIL(error, FLAM_INVALID, "there are at most %d vehicles", SIM_MAX_VEHICLES);
        TRY(flam_parse_number(strsep(&rest, ","), lowest, highest, &values[i], error));
    }
    return FLAM_OK;
}

static enum flam_code parse_offsets(void *field, const char *text, struct flam_error *error)
{
    return parse_each_vehicle(field, text, -180.0, 180.0, error);
}

static enum flam_code parse_scales(void *field, const char *text, struct flam_error *error)
{
    return parse_each_vehicle(field, text, 0.25, 4.0, error);
}

static enum flam_code parse_fix_noise(void *field, const char *text, struct flam_error *error)
{
    return flam_parse_number(text, 0.0, 1000.0, field, error);
}

#define AT(member) offsetof(struct sim_flags, member)

/* clang-format off */
static const struct option_spec OPTIONS[] = {
    {"seed", "N", "Which sea and which noise (default: 1)", option_whole, AT(sim.seed), 0},
    {"vehicles", "N", "How many (default: 1 in a tank, 4 at sea)",
     parse_vehicles, AT(sim.vehicle_count), 0},
    {"area", "SIZE", "Such as 4km or 4kmx2km (default: 1km at sea)", parse_area, AT(sim), 0},
    {"duration", "DURATION", "Of the mission (default: 5m in a tank, 40m at sea)",
     option_duration, AT(sim.duration_s), 0},
    {"sensors", "LIST", "Any of imu, water-speed, compass and bottom-track, each as "
     "NAME[:HZ[:NOISE]]; noise is in m/s, in degrees, or for the IMU a ratio to a VN-100's "
     "(default: imu:10:1,water-speed:1:0.01)", parse_sensors, AT(sim), 0},
    {"surface-every", "DURATION", "Come up for GPS, from the start (default: never)",
     option_duration, AT(sim.surface_every_s), 0},
    {"surface-for", "DURATION", "Stay up this long (default: 60s)",
     option_duration, AT(sim.surface_for_s), 0},
    {"fix-noise", "METRES", "One sigma of GPS (default: 3)", parse_fix_noise, AT(sim.gps.noise), 0},
    {"unknown-start", NULL, "Leave out the exact first position, heading and speed",
     option_flag, AT(unknown_start), 0},
    {"compass-offset", "LIST", "Degrees to add to each vehicle's compass to make it true",
     parse_offsets, AT(sim.compass_offset_deg), 0},
    {"water-speed-scale", "LIST", "Factor that makes each vehicle's water speed true",
     parse_scales, AT(sim.water_speed_scale), 0},
    {"tide", "M/S", "Amplitude of an M2 tide (default: 0)", option_number, AT(sim.tide_mps), 0},
    {"turbulence", "M/S", "RMS (default: 0 in the gyre, 0.05 in the double gyre, 0.02 at sea)",
     option_number, AT(sim.turbulence_mps), 0},
    {"reverse-after", "DURATION", "Turn the steady flow round (default: never)",
     option_duration, AT(reverse_after_s), 0},
    {"origin", "LAT,LON", "The area's south-west corner, or none for fixes in metres (default: "
     "36.8,-121.95)", parse_origin, AT(sim), 0},
    {"start", "TIME", "Of the mission (default: 2024-06-01; with --stream, as late as the clock "
     "allows)", option_time, AT(sim.start_s), 0},
    {0},
};
/* clang-format on */

const struct option_group SIM_OPTIONS = {
    .title = "The simulation",
    .options = OPTIONS,
    .init = init_flags,
};

static double given_or(double given, double otherwise)
{
    return isnan(given) ? otherwise : given;
}

struct sim_options sim_flags_apply(const struct sim_flags *flags, const char *scenario_name)
{
    struct sim_options options = flags->sim, scenario;

    for (int i = 0; i < SIM_SCENARIO_COUNT; i++) {
        if (strcmp(scenario_name, sim_scenario_name((enum sim_scenario)i)) == 0)
            options.scenario = (enum sim_scenario)i;
    }
    sim_options_init(&scenario, options.scenario);
    if (options.vehicle_count == 0)
        options.vehicle_count = scenario.vehicle_count;
    options.cell_m = scenario.cell_m;
    options.width_m = given_or(options.width_m, scenario.width_m);
    options.height_m = given_or(options.height_m, scenario.height_m);
    options.duration_s = given_or(options.duration_s, scenario.duration_s);
    options.turbulence_mps = given_or(options.turbulence_mps, scenario.turbulence_mps);
    options.known_start = !flags->unknown_start;
    return options;
}
