/* The options, and the schedule on which each vehicle's sensors are read. */
#include "src/sim/sim.h"

#include <assert.h>
#include <stdlib.h>

#include "src/base/angle.h"
#include "src/base/array.h"
#include "src/base/error.h"
#include "src/base/rank.h"
#include "src/sim/sensors.h"

static const double SHORTEST_PERIOD_S = 0.001;
static const double LONGEST_PERIOD_S = 1e9;

/* A channel is a kind of sample up to FLAM_FIX, or the truth. */
enum {
    CHANNEL_TRUTH = FLAM_FIX + 1,
    CHANNEL_COUNT
};

static const double KNOWN_START_SIGMA[CHANNEL_COUNT] = {
    [FLAM_HEADING] = 0.005, [FLAM_GROUND_SPEED] = 0.001, [FLAM_FIX] = 0.001};

struct vehicle {
    struct sensors sensors;
    int64_t ticks[CHANNEL_COUNT];
    double due_s[CHANNEL_COUNT]; /* since the start; INFINITY for never */
};

struct sim {
    struct world world;
    double periods_s[CHANNEL_COUNT];
    struct vehicle vehicles[];
};

/* clang-format off */
static const struct {
    const char *name;
    int vehicle_count;
    double width_m, height_m, cell_m, duration_s, turbulence_mps;
} SCENARIOS[SIM_SCENARIO_COUNT] = {
    [SIM_GYRE] =        {"gyre",        1, 10,   10,   2.5, 300,  0},
    [SIM_DOUBLE_GYRE] = {"double-gyre", 1, 20,   10,   2.5, 300,  0.05},
    [SIM_FLEET] =       {"fleet",       4, 1000, 1000, 125, 2400, 0.02},
};
/* clang-format on */

const char *sim_scenario_name(enum sim_scenario scenario)
{
    return SCENARIOS[scenario].name;
}

void sim_options_init(struct sim_options *options, enum sim_scenario scenario)
{
    *options = (struct sim_options){
        .scenario = scenario,
        .seed = 1,
        .vehicle_count = SCENARIOS[scenario].vehicle_count,
        .width_m = SCENARIOS[scenario].width_m,
        .height_m = SCENARIOS[scenario].height_m,
        .cell_m = SCENARIOS[scenario].cell_m,
        .has_origin = true,
        .origin_lat_deg = 36.8,
        .origin_lon_deg = -121.95,
        .start_s = SIM_DEFAULT_START_S,
        .duration_s = SCENARIOS[scenario].duration_s,
        .truth_period_s = 1.0,
        .turbulence_mps = SCENARIOS[scenario].turbulence_mps,
        .reversal_s = INFINITY,
        .imu = {.period_s = 0.1, .noise = 1.0},
        .water_speed = {.period_s = 1.0, .noise = 0.01},
        .compass = {.noise = 0.5},
        .bottom_track = {.noise = 0.01},
        .gps = {.period_s = 1.0, .noise = 3.0},
        .water_bias_mps = 0.01,
        .surface_for_s = 60.0,
        .known_start = true,
    };
    for (int i = 0; i < SIM_MAX_VEHICLES; i++)
        options->water_speed_scale[i] = 1.0;
}

static enum flam_code check_options(const struct sim_options *options, struct flam_error *error)
{
    const double least_side_m = options->scenario == SIM_FLEET ? 100.0 : 5.0;
    const struct {
        const char *name;
        double value, lowest, highest;
        bool may_be_zero;
    } limits[] = {
        {"the number of vehicles", options->vehicle_count, 1, SIM_MAX_VEHICLES, false},
        {"the area's width", options->width_m, least_side_m, 200e3, false},
        {"the area's height", options->height_m, least_side_m, 200e3, false},
        {"the start", options->start_s, 0, 1e11, false},
        {"the duration", options->duration_s == INFINITY ? 1.0 : options->duration_s,
         SHORTEST_PERIOD_S, LONGEST_PERIOD_S, false},
        {"the truth's period", options->truth_period_s, SHORTEST_PERIOD_S, LONGEST_PERIOD_S, true},
        {"the turbulence", options->turbulence_mps, 0, 1, false},
        {"the tide", options->tide_mps, 0, 5, false},
        {"the IMU's period", options->imu.period_s, SHORTEST_PERIOD_S, 10, true},
        {"the water speed's period", options->water_speed.period_s, SHORTEST_PERIOD_S,
         LONGEST_PERIOD_S, true},
        {"the compass's period", options->compass.period_s, SHORTEST_PERIOD_S, LONGEST_PERIOD_S,
         true},
        {"the bottom track's period", options->bottom_track.period_s, SHORTEST_PERIOD_S,
         LONGEST_PERIOD_S, true},
        {"the GPS's period", options->gps.period_s, SHORTEST_PERIOD_S, LONGEST_PERIOD_S, true},
        {"the surfacing interval", options->surface_every_s, 1, INFINITY, true},
    };

    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        const double value = limits[i].value;

        if (!(value >= limits[i].lowest && value <= limits[i].highest) &&
            !(value == 0.0 && limits[i].may_be_zero))
            return FAIL(error, FLAM_INVALID, "%s is %g, outside %g to %g", limits[i].name, value,
                        limits[i].lowest, limits[i].highest);
    }
    return FLAM_OK;
}

static bool is_known_start(const struct sim *sim, const struct vehicle *vehicle, int channel)
{
    return sim->world.options.known_start && vehicle->ticks[channel] == 0 &&
           KNOWN_START_SIGMA[channel] > 0.0 &&
           (channel == FLAM_FIX || sim->periods_s[channel] == 0.0);
}

static void schedule(const struct sim *sim, struct vehicle *vehicle, int channel, int64_t tick)
{
    vehicle->ticks[channel] = tick;
    if (is_known_start(sim, vehicle, channel))
        vehicle->due_s[channel] = 0.0;
    else if (sim->periods_s[channel] == 0.0)
        vehicle->due_s[channel] = INFINITY;
    else /* to the microsecond, so that readings of one instant have one time */
        vehicle->due_s[channel] = rint((double)tick * sim->periods_s[channel] * 1e6) / 1e6;
}

enum flam_code sim_create(const struct sim_options *options, struct sim **sim,
                          struct flam_error *error)
{
    TRY(check_options(options, error));

    struct flam_random random = flam_random_seed(options->seed);
    struct sim *made =
        calloc(1, sizeof *made + (size_t)options->vehicle_count * sizeof *made->vehicles);

    if (made == NULL)
        return FAIL_NO_MEMORY(error);
    made->world.options = *options;
    flam_plane_init(&made->world.plane, options->origin_lat_deg, options->origin_lon_deg);
    sea_init(&made->world.sea, options, &random);
    made->periods_s[FLAM_IMU] = options->imu.period_s;
    made->periods_s[FLAM_HEADING] = options->compass.period_s;
    made->periods_s[FLAM_WATER_SPEED] = options->water_speed.period_s;
    made->periods_s[FLAM_GROUND_SPEED] = options->bottom_track.period_s;
    made->periods_s[FLAM_FIX] = options->surface_every_s > 0.0 ? options->gps.period_s : 0.0;
    made->periods_s[CHANNEL_TRUTH] = options->truth_period_s;
    for (int i = 0; i < options->vehicle_count; i++) {
        struct vehicle *vehicle = &made->vehicles[i];

        sensors_init(&vehicle->sensors, &made->world, (uint32_t)i + 1, &random);
        /* An IMU reading is a mean over the period before it. */
        for (int channel = 0; channel < CHANNEL_COUNT; channel++)
            schedule(made, vehicle, channel, channel == FLAM_IMU ? 1 : 0);
    }
    *sim = made;
    return FLAM_OK;
}

void sim_destroy(struct sim *sim)
{
    free(sim);
}

static bool take_truth(const struct sim *sim, struct vehicle *vehicle, struct sim_states *truth)
{
    struct pilot *pilot = &vehicle->sensors.pilot;
    const double elapsed_s = vehicle->due_s[CHANNEL_TRUTH];
    const double heading_rad = pilot_heading_rad(pilot, elapsed_s);
    double place_m[2];

    pilot_place(pilot, elapsed_s, place_m);

    const struct sim_state state = {
        .time_s = sim->world.options.start_s + elapsed_s,
        .east_m = place_m[0],
        .north_m = place_m[1],
        .east_mps = pilot->pattern.speed_mps * sin(heading_rad),
        .north_mps = pilot->pattern.speed_mps * cos(heading_rad),
        .heading_deg = angle_compass_deg(heading_rad / RAD_PER_DEG),
    };
    return truth == NULL || ARRAY_PUSH(truth, state);
}

static bool take_sample(const struct sim *sim, struct vehicle *vehicle, enum flam_kind kind,
                        struct flam_samples *samples)
{
    const struct sim_options *options = &sim->world.options;
    const double elapsed_s = vehicle->due_s[kind];
    const bool known = is_known_start(sim, vehicle, kind);

    if (kind == FLAM_FIX && !known &&
        fmod(elapsed_s, options->surface_every_s) >= options->surface_for_s)
        return true;

    const struct flam_sample sample = sensors_read(&vehicle->sensors, &sim->world, kind, elapsed_s,
                                                   known ? KNOWN_START_SIGMA[kind] : 0.0);
    return samples == NULL || ARRAY_PUSH(samples, sample);
}

enum flam_code sim_advance(struct sim *sim, uint32_t vehicle, double until_s,
                           struct flam_samples *samples, struct sim_states *truth,
                           struct flam_error *error)
{
    const struct sim_options *options = &sim->world.options;

    assert(vehicle >= 1 && vehicle <= (uint32_t)options->vehicle_count);
    assert(until_s < INFINITY || options->duration_s < INFINITY);
    for (struct vehicle *runner = &sim->vehicles[vehicle - 1];;) {
        int next = 0;

        for (int channel = 1; channel < CHANNEL_COUNT; channel++) {
            if (runner->due_s[channel] < runner->due_s[next])
                next = channel;
        }
        if (runner->due_s[next] > options->duration_s ||
            options->start_s + runner->due_s[next] > until_s)
            return FLAM_OK;
        if (next == CHANNEL_TRUTH ? !take_truth(sim, runner, truth)
                                  : !take_sample(sim, runner, (enum flam_kind)next, samples))
            return FAIL_NO_MEMORY(error);
        schedule(sim, runner, next, runner->ticks[next] + 1);
    }
}

void sim_flow(const struct sim *sim, double east_m, double north_m, double time_s,
              double flow_mps[2])
{
    const struct flam_plane *plane = sim_plane(sim);
    const double north_rad = plane != NULL ? flam_plane_north_rad(plane, east_m, north_m) : 0.0;
    double on_plane_mps[2];

    sea_mean_flow(&sim->world.sea, (const double[]){east_m, north_m}, time_s, on_plane_mps);
    flow_mps[0] = cos(north_rad) * on_plane_mps[0] - sin(north_rad) * on_plane_mps[1];
    flow_mps[1] = sin(north_rad) * on_plane_mps[0] + cos(north_rad) * on_plane_mps[1];
}

void sim_probe(const struct sim *sim, int index, double *east_m, double *north_m)
{
    const struct pattern *pattern = &sim->vehicles[0].sensors.pilot.pattern;
    const int column = index % SIM_PROBES_A_SIDE, row = index / SIM_PROBES_A_SIDE;
    const double x = (column + 0.5) / SIM_PROBES_A_SIDE, y = (row + 0.5) / SIM_PROBES_A_SIDE;

    *east_m = (1.0 - x) * pattern->south_west_m[0] + x * pattern->north_east_m[0];
    *north_m = (1.0 - y) * pattern->south_west_m[1] + y * pattern->north_east_m[1];
}

const struct flam_plane *sim_plane(const struct sim *sim)
{
    return sim->world.options.has_origin ? &sim->world.plane : NULL;
}

struct sim_state sim_state_at(const struct sim_states *truth, double time_s)
{
    const size_t next = RANK_OF_TIME(truth->items, truth->count, time_s);

    if (next == truth->count)
        return truth->items[next - 1];
    if (next == 0 || truth->items[next].time_s == time_s)
        return truth->items[next];

    const struct sim_state *a = &truth->items[next - 1], *b = a + 1;
    const double t = (time_s - a->time_s) / (b->time_s - a->time_s);
    const double turn_deg = remainder(b->heading_deg - a->heading_deg, 360.0);
    return (struct sim_state){
        .time_s = time_s,
        .east_m = a->east_m + t * (b->east_m - a->east_m),
        .north_m = a->north_m + t * (b->north_m - a->north_m),
        .east_mps = a->east_mps + t * (b->east_mps - a->east_mps),
        .north_mps = a->north_mps + t * (b->north_mps - a->north_mps),
        .heading_deg = angle_compass_deg(a->heading_deg + t * turn_deg),
    };
}
