#include "src/estimator/motion.h"

#include "src/estimator/age.h"
#include "src/model/imu.h"
#include "src/model/linear.h"

/* Time constants. An eddy's is the time that the vehicle takes to cross it. */
static const double EDDY_CELLS = 0.5;
static const double EDDY_OWN_SPEED_MPS = 0.1;
static const double DRIFT_S = 4.0 * 3600.0;
static const double WATER_BIAS_S = 100.0;
static const double IMU_BIAS_S = 300.0;

/*
 * Off the map, the eddy stands for the mapped eddies too. The drift stands for the error of the
 * map's mean, and for this share of its variance, by which the water hereabouts may differ.
 */
static const double OFF_MAP_EDDY_CELLS = 2.0;
static const double OFF_MAP_DRIFT_SHARE = 0.25;

static const double LOST_CELLS = 4.0;
static const double FINEST_CELLS = 5e-5;
static const double ANYWHERE_CELLS = 500.0;

/* What a vehicle may do unobserved. */
static const double UNSEEN_ACCELERATION_MPS2 = 0.1;
static const double UNSEEN_TURN_RAD_PER_S = 0.1;
static const double ANY_SPEED_MPS = 10.0;
static const double ANY_HEADING_RAD = 2.0;

/* The shortest leg, in time constants and in seconds, that is believed to be so short. */
static const double FEWEST_LENGTHS = 1e-5;
static const double SHORTEST_IMU_S = 0.01;

/* A straight run at cruising speed, in an unknown direction, has this sigma along each axis. */
double motion_blind_sigma_m(const struct keyframe *keyframe, double cell_m)
{
    const double run_m = keyframe->cruise_mps * leg_duration_s(&keyframe->leg);

    return fmin(M_SQRT1_2 * run_m + motion_finest_m(cell_m), ANYWHERE_CELLS * cell_m);
}

bool motion_is_lost(double sigma_m, double cell_m)
{
    return sigma_m > LOST_CELLS * cell_m;
}

double motion_finest_m(double cell_m)
{
    return FINEST_CELLS * cell_m;
}

int motion_core(struct problem *problem, struct keyframe *keyframe)
{
    return problem_variable(problem, &keyframe->core_block, keyframe->core, CORE_SIZE);
}

int motion_inertial(struct problem *problem, struct keyframe *keyframe)
{
    return problem_variable(problem, &keyframe->inertial_block, keyframe->inertial, INERTIAL_SIZE);
}

static struct markov markov_make(struct level *level, const struct keyframe *keyframe,
                                 double constant_s)
{
    const double lengths = fmax(leg_duration_s(&keyframe->leg) / constant_s, FEWEST_LENGTHS);

    return (struct markov){level, level_variance(level), exp(-lengths), lengths};
}

/* On and off the map these states mean different things, so nothing carries over a change. */
static struct markov markov_of_current(struct level *level, const struct keyframe *keyframe,
                                       double constant_s, double off_map_mps2)
{
    struct markov markov = markov_make(level, keyframe, constant_s);

    if (!keyframe->on_map)
        markov.variance += off_map_mps2;
    if (keyframe->on_map != keyframe[-1].on_map)
        markov.decay = 0.0;
    return markov;
}

struct markov motion_eddy(struct flam_estimator *estimator, const struct keyframe *keyframe)
{
    const struct leg_speed *water = &keyframe->leg.water;
    const double speed_mps =
        water->readings.count > 0.0 ? cabs(water->mean_mps) : keyframe->cruise_mps;
    const double across_m =
        estimator->settings.cell_m * (keyframe->on_map ? EDDY_CELLS : OFF_MAP_EDDY_CELLS);

    return markov_of_current(&estimator->sea[LEVEL_EDDY], keyframe,
                             fmin(across_m / (speed_mps + EDDY_OWN_SPEED_MPS), DRIFT_S),
                             field_spread_mps2(&estimator->map.field));
}

struct markov motion_drift(struct flam_estimator *estimator, const struct keyframe *keyframe)
{
    /* What outlasts an epoch is for the map to follow. */
    const double constant_s = fmin(DRIFT_S, age_epoch_s(estimator->settings.map_memory_s));
    const struct field *field = &estimator->map.field;

    return markov_of_current(&estimator->sea[LEVEL_DRIFT], keyframe, constant_s,
                             field_mean_doubt_mps2(field) +
                                 OFF_MAP_DRIFT_SHARE * field_spread_mps2(field));
}

struct markov motion_water_bias(struct vehicle *vehicle, const struct keyframe *keyframe)
{
    return markov_make(&vehicle->levels[LEVEL_WATER_BIAS], keyframe, WATER_BIAS_S);
}

/* Some numbers of a state that follow one Gauss-Markov process. */
struct process {
    int index, size;
    struct markov markov;
};

/*
 * Adds rows for the processes to a linear factor, and the factor to the graph. With one variable
 * they are stationary priors; with two, steps: x₁ = decay x₀ + noise of (1 − decay²) variance.
 */
static void add_processes(struct problem *problem, struct linear_factor *linear,
                          const int *variables, const struct process *processes, int count)
{
    int row = linear->rows;

    for (const struct process *process = processes; process < processes + count; process++) {
        const struct markov *markov = &process->markov;

        for (int index = process->index; index < process->index + process->size; index++) {
            if (linear->variable_count == 1)
                linear_anchor(linear, index, 0.0, sqrt(markov->variance));
            else
                linear_step(linear, index, markov->decay, 0.0,
                            sqrt(markov->variance * (1.0 - square(markov->decay))));
        }
    }

    const struct factor factor = linear_describe(linear, variables);
    const int index = graph_add_factor(problem->graph, &factor);

    for (const struct process *process = processes; process < processes + count; process++) {
        const struct markov *markov = &process->markov;

        problem_use_noise(problem,
                          (struct noise_use){index, row, process->size, markov->level,
                                             level_variance(markov->level) / markov->variance});
        row += process->size;
    }
}

static void add_core_processes(struct problem *problem, struct vehicle *vehicle,
                               const struct keyframe *keyframe, struct linear_factor *linear,
                               const int *variables)
{
    const struct process processes[] = {
        {CORE_EDDY, 2, motion_eddy(problem->estimator, keyframe)},
        {CORE_DRIFT, 2, motion_drift(problem->estimator, keyframe)},
        {CORE_WATER_BIAS, 2, motion_water_bias(vehicle, keyframe)},
    };

    add_processes(problem, linear, variables, processes, 3);
}

static void add_imu_biases(struct problem *problem, struct vehicle *vehicle,
                           const struct keyframe *keyframe, struct linear_factor *linear,
                           const int *variables)
{
    const struct process processes[] = {
        {INERTIAL_ACCEL_BIAS, 2,
         markov_make(&vehicle->levels[LEVEL_ACCEL_BIAS], keyframe, IMU_BIAS_S)},
        {INERTIAL_GYRO_BIAS, 1,
         markov_make(&vehicle->levels[LEVEL_GYRO_BIAS], keyframe, IMU_BIAS_S)},
    };

    add_processes(problem, linear, variables, processes, 2);
}

void motion_add_start(struct problem *problem, struct vehicle *vehicle)
{
    struct keyframe *first = vehicle->window.items;
    struct linear_factor prior = {.variable_count = 1, .size = CORE_SIZE};
    const int variable = motion_core(problem, first);
    const double sigma_m =
        fmin(vehicle->start_sigma_m, ANYWHERE_CELLS * problem->estimator->settings.cell_m);

    if (first->core_block.slot >= 0)
        return;
    first->on_map = first[1].on_map;
    linear_anchor(&prior, CORE_POSITION, creal(vehicle->start_m), sigma_m);
    linear_anchor(&prior, CORE_POSITION + 1, cimag(vehicle->start_m), sigma_m);
    add_core_processes(problem, vehicle, first + 1, &prior, &variable);
}

/* The heading's anchor is at its present value: it pulls nowhere, and keeps the sigma finite. */
static void add_inertial_start(struct problem *problem, struct vehicle *vehicle,
                               struct keyframe *keyframe)
{
    struct keyframe *start = keyframe - 1;
    struct linear_factor prior = {.variable_count = 1, .size = INERTIAL_SIZE};
    const int variable = motion_inertial(problem, start);

    linear_anchor(&prior, INERTIAL_VELOCITY, 0.0, ANY_SPEED_MPS);
    linear_anchor(&prior, INERTIAL_VELOCITY + 1, 0.0, ANY_SPEED_MPS);
    linear_anchor(&prior, INERTIAL_HEADING, start->inertial[INERTIAL_HEADING], ANY_HEADING_RAD);
    add_imu_biases(problem, vehicle, keyframe, &prior, &variable);
}

static void add_imu(struct problem *problem, struct vehicle *vehicle, struct keyframe *keyframe,
                    const int variables[4])
{
    const double cell_m = problem->estimator->settings.cell_m;
    const struct leg *leg = &keyframe->leg;
    struct level *accel = &vehicle->levels[LEVEL_ACCEL], *gyro = &vehicle->levels[LEVEL_GYRO];
    const double span_s = fmax(leg_duration_s(leg), SHORTEST_IMU_S);
    const double white_mps2 = level_variance(accel) * span_s;
    const double white_rad2 = level_variance(gyro) * span_s;
    const double velocity_mps2 =
        white_mps2 + square(UNSEEN_ACCELERATION_MPS2) * leg->imu.missing_s2;
    const double heading_rad2 = white_rad2 + square(UNSEEN_TURN_RAD_PER_S) * leg->imu.missing_s2;
    const double loose_m = keyframe->broken ? ANYWHERE_CELLS * cell_m : motion_finest_m(cell_m);
    const double position_m2 = velocity_mps2 * square(span_s) / 12.0 + square(loose_m);
    const struct imu_factor imu = {leg->imu, leg_duration_s(leg), sqrt(velocity_mps2),
                                   sqrt(position_m2), sqrt(heading_rad2)};
    const struct factor factor = imu_describe(&imu, variables);
    const int index = graph_add_factor(problem->graph, &factor);

    problem_use_noise(
        problem, (struct noise_use){index, IMU_ROW_VELOCITY, 2, accel, white_mps2 / velocity_mps2});
    problem_use_noise(problem,
                      (struct noise_use){index, IMU_ROW_POSITION, 2, accel,
                                         white_mps2 * square(span_s) / 12.0 / position_m2});
    problem_use_noise(
        problem, (struct noise_use){index, IMU_ROW_HEADING, 1, gyro, white_rad2 / heading_rad2});
    keyframe->wander_m2 += velocity_mps2 * square(span_s) / 48.0;
}

static void add_inertial_steps(struct problem *problem, struct vehicle *vehicle,
                               struct keyframe *keyframe, const int cores[2])
{
    struct linear_factor steps = {.variable_count = 2, .size = INERTIAL_SIZE};
    const double span_s = fmax(leg_duration_s(&keyframe->leg), SHORTEST_IMU_S);
    const int variables[] = {cores[0], cores[1], motion_inertial(problem, keyframe - 1),
                             motion_inertial(problem, keyframe)};

    if (!keyframe[-1].carried)
        add_inertial_start(problem, vehicle, keyframe);
    if (keyframe->leg.motion == LEG_INERTIAL) {
        add_imu(problem, vehicle, keyframe, variables);
    } else {
        const double turn_rad = UNSEEN_TURN_RAD_PER_S * span_s;
        const double change_mps =
            (UNSEEN_ACCELERATION_MPS2 + keyframe->cruise_mps * UNSEEN_TURN_RAD_PER_S) * span_s;

        linear_step(&steps, INERTIAL_VELOCITY, 1.0, 0.0, change_mps);
        linear_step(&steps, INERTIAL_VELOCITY + 1, 1.0, 0.0, change_mps);
        linear_step(&steps, INERTIAL_HEADING, 1.0, 0.0, turn_rad);
    }
    add_imu_biases(problem, vehicle, keyframe, &steps, &variables[2]);
}

void motion_add_leg(struct problem *problem, struct vehicle *vehicle, struct keyframe *keyframe)
{
    const double cell_m = problem->estimator->settings.cell_m;
    const struct leg *leg = &keyframe->leg;
    const int cores[] = {motion_core(problem, keyframe - 1), motion_core(problem, keyframe)};
    const bool sensed = leg->water.readings.count > 0.0 || leg->ground.readings.count > 0.0;
    struct linear_factor steps = {.variable_count = 2, .size = CORE_SIZE};

    keyframe->wander_m2 = leg->misfit_m2;
    if (leg->motion != LEG_INERTIAL && (!sensed || keyframe->broken)) {
        const double sigma_m =
            keyframe->broken ? ANYWHERE_CELLS * cell_m : motion_blind_sigma_m(keyframe, cell_m);

        linear_step(&steps, CORE_POSITION, 1.0, 0.0, sigma_m);
        linear_step(&steps, CORE_POSITION + 1, 1.0, 0.0, sigma_m);
        keyframe->wander_m2 += square(motion_blind_sigma_m(keyframe, cell_m)) / 4.0;
    }
    add_core_processes(problem, vehicle, keyframe, &steps, cores);
    if (keyframe->carried)
        add_inertial_steps(problem, vehicle, keyframe, cores);
}
