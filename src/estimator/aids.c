#include "src/estimator/aids.h"

#include "src/base/angle.h"
#include "src/estimator/calibration.h"
#include "src/estimator/motion.h"
#include "src/model/compass.h"
#include "src/model/linear.h"
#include "src/model/speed.h"

/*
 * A reading pulls no harder beyond HUBER_SIGMAS, and once rejected it all but lets go. A lone fix
 * starts so: it then prevails if it is within 2 × CAUCHY_SIGMAS of the track's own sigma.
 */
static const double HUBER_SIGMAS = 3.0;
static const double CAUCHY_SIGMAS = 4.0;
static const double FIXES_IN_A_RUN = 3.0;

/* This share of a fix's variance is common to a leg's fixes, and does not average out. */
static const double FIX_COMMON_SHARE = 0.05;

/* Short of 1, so that a gain may pass through zero on its way to a reversed sign. */
static const double MOST_SCALED_SHARE = 0.95;

/* The ripple's level is that of a leg of this many seconds for each metre of cell, or the cap. */
static const double USUAL_LEG_S_PER_M = 1.0 / 6.0;
static const double USUAL_LEG_CAP_S = 600.0;

/* Calibration priors: of a sound vehicle, and of one that is known or being tested to be faulty. */
static const double SCALE_SIGMA = 0.03;
static const double MOUNTING_SIGMA_RAD = 0.5 * RAD_PER_DEG;
static const double OFFSET_SIGMA_RAD = 3.0 * RAD_PER_DEG;
static const double DEVIATION_SIGMA_RAD = 1.0 * RAD_PER_DEG;
static const double FAULTY_SIGMA = 1.0;

static const double TOLERATED_GAIN_BIAS = 0.1;
static const double MAPPED_BIAS_SHARE = 0.25;
static const double LEAST_SWING = 0.25; /* of its speed: less, and it has sailed but one way */
static const double HELD_GAIN_SIGMA = 0.005;

static int calibration_variable(struct problem *problem, struct vehicle *vehicle)
{
    return problem_variable(problem, &vehicle->calibration_block, vehicle->calibration,
                            CALIBRATION_SIZE);
}

static int add_robust(struct problem *problem, struct factor factor, bool doubted)
{
    factor.loss = doubted ? LOSS_CAUCHY : LOSS_HUBER;
    factor.loss_scale = doubted ? CAUCHY_SIGMAS : HUBER_SIGMAS;
    return graph_add_factor(problem->graph, &factor);
}

/* The variance of a residual, with the noise levels that make it up. */
struct budget {
    double variance;
    int count;
    struct {
        struct level *level;
        double variance;
    } parts[5];
};

static void budget_add(struct budget *budget, struct level *level, double factor)
{
    budget->parts[budget->count].level = level;
    budget->parts[budget->count++].variance = factor * level_variance(level);
    budget->variance += factor * level_variance(level);
}

/* A sigma that came with the readings is taken at its word. */
static void budget_add_readings(struct budget *budget, const struct leg_readings *readings,
                                struct level *level, double factor)
{
    if (readings->stated > 0.0)
        budget->variance += factor * readings->stated;
    else
        budget_add(budget, level, factor);
}

static void budget_book(struct problem *problem, const struct budget *budget, int factor, int rows)
{
    for (int i = 0; i < budget->count; i++)
        problem_use_noise(problem,
                          (struct noise_use){factor, 0, rows, budget->parts[i].level,
                                             budget->parts[i].variance / budget->variance});
}

static double reading_variance(const struct leg_readings *readings, const struct level *level)
{
    return readings->stated > 0.0 ? readings->stated : level_variance(level);
}

/*
 * Over x time constants, the mean of a Gauss-Markov state is α (start + end), α = tanh(x/2) / x,
 * give or take (2/x)(1 − 2α) of its variance. The weights lean to the readings' mean time.
 */
static struct blend blend_markov(struct markov markov, double fraction, struct budget *budget)
{
    const double both = 2.0 * tanh(markov.lengths / 2.0) / markov.lengths;
    const double unexplained = 2.0 / markov.lengths * (1.0 - both);

    budget_add(budget, markov.level, unexplained);
    budget->variance += unexplained * (markov.variance - level_variance(markov.level));
    if (markov.decay == 0.0)
        return (struct blend){0.0, both};
    return (struct blend){both * (1.0 - fraction), both * fraction};
}

static void describe_current(struct flam_estimator *estimator, struct vehicle *vehicle,
                             const struct keyframe *keyframe, struct speed_factor *speed,
                             struct budget *budget)
{
    const struct field *field = &estimator->map.field;
    const struct leg_place place = keyframe->leg.water.place;
    const double usual_leg_s = fmin(USUAL_LEG_S_PER_M * field->cell_m, USUAL_LEG_CAP_S);

    speed->through_water = true;
    speed->eddy = blend_markov(motion_eddy(estimator, keyframe), place.fraction, budget);
    speed->drift = blend_markov(motion_drift(estimator, keyframe), place.fraction, budget);
    speed->bias = blend_markov(motion_water_bias(vehicle, keyframe), place.fraction, budget);
    budget_add(budget, &vehicle->levels[LEVEL_RIPPLE], usual_leg_s / speed->duration_s);

    speed->on_map = keyframe->on_map;
    speed->basis = field->basis;
    speed->cell_m = field->cell_m;
    speed->parts = field->parts;
    speed->corner_m = field->cell_m * vector_make(keyframe->cell_north, keyframe->cell_east) -
                      keyframe_frame(keyframe, vehicle->calibration) * place.offset_m;
    field_phases(field, keyframe->leg.start_s + place.fraction * speed->duration_s, speed->phases);
    speed->current_mps = field_current(field, INFINITY, speed->phases);
}

static void list_speed_variables(struct problem *problem, struct vehicle *vehicle,
                                 struct keyframe *keyframe, const struct speed_factor *speed,
                                 int *variables)
{
    int sites[BASIS_MAX_NODES];

    *variables++ = motion_core(problem, keyframe - 1);
    *variables++ = motion_core(problem, keyframe);
    *variables++ = calibration_variable(problem, vehicle);
    if (speed->inertial) {
        *variables++ = motion_inertial(problem, keyframe - 1);
        *variables++ = motion_inertial(problem, keyframe);
    }
    if (!speed->on_map)
        return;
    field_patch(&problem->estimator->map.field, keyframe->cell_east, keyframe->cell_north, sites);
    for (int k = 0; k < BASIS_MAX_NODES && sites[k] >= 0; k++)
        *variables++ = problem_node(problem, sites[k]);
}

/* Returns the variance of the leg's mean velocity. */
static double add_speed(struct problem *problem, struct vehicle *vehicle, struct keyframe *keyframe,
                        enum aid aid)
{
    const struct leg *leg = &keyframe->leg;
    const struct leg_speed *mean = aid == AID_WATER ? &leg->water : &leg->ground;
    struct speed_factor speed = {
        .speed = *mean,
        .duration_s = leg_duration_s(leg),
        .inertial = leg->motion == LEG_INERTIAL,
        .turn_rad = leg->imu.turn_rad,
        .correction = keyframe_correction(keyframe),
    };
    struct budget budget = {0};
    int variables[SPEED_MAX_VARIABLES];

    if (mean->readings.count == 0.0 || keyframe->broken)
        return INFINITY;
    budget_add_readings(&budget, &mean->readings,
                        &vehicle->levels[aid == AID_WATER ? LEVEL_WATER : LEVEL_GROUND],
                        1.0 / mean->readings.count);
    const double sensor_mps2 = budget.variance;

    if (aid == AID_WATER)
        describe_current(problem->estimator, vehicle, keyframe, &speed, &budget);
    if (!speed.inertial) {
        const double finest_m = motion_finest_m(problem->estimator->settings.cell_m);
        const double compass_rad2 =
            reading_variance(&leg->compass.readings, &vehicle->levels[LEVEL_COMPASS]);

        budget.variance += (mean->doubt_m2 + square(finest_m)) / square(speed.duration_s) +
                           vector_norm2(mean->mean_mps) * compass_rad2 / 2.0 /
                               fmax(leg->compass.readings.count, 1.0);
    }
    speed.sigma_mps = sqrt(budget.variance);

    /* Beside an IMU, what is unexplained is noise in the reading; without, it is motion. */
    if (aid == AID_WATER)
        speed.scaled_share = speed.inertial
                                 ? MOST_SCALED_SHARE
                                 : fmin(sensor_mps2 / budget.variance, MOST_SCALED_SHARE);
    list_speed_variables(problem, vehicle, keyframe, &speed, variables);
    keyframe->factors[aid] =
        add_robust(problem, speed_describe(&speed, variables), keyframe->rejected[aid]);
    budget_book(problem, &budget, keyframe->factors[aid], 2);
    return budget.variance;
}

static void add_compass(struct problem *problem, struct vehicle *vehicle, struct keyframe *keyframe)
{
    const struct leg *leg = &keyframe->leg;
    const double bridge_s = leg_duration_s(leg) * leg_arch(leg->compass.fraction) / 12.0;
    struct budget budget = {.variance = level_variance(&vehicle->levels[LEVEL_GYRO]) * bridge_s};

    budget_add_readings(&budget, &leg->compass.readings, &vehicle->levels[LEVEL_COMPASS],
                        1.0 / leg->compass.readings.count);

    const struct compass_factor compass = {leg->compass.start_rad, leg->compass.fraction,
                                           leg->imu.turn_rad, keyframe_correction(keyframe),
                                           sqrt(budget.variance)};
    const int variables[] = {motion_inertial(problem, keyframe - 1),
                             motion_inertial(problem, keyframe),
                             calibration_variable(problem, vehicle)};

    keyframe->factors[AID_COMPASS] =
        add_robust(problem, compass_describe(&compass, variables), keyframe->rejected[AID_COMPASS]);
    budget_book(problem, &budget, keyframe->factors[AID_COMPASS], 1);
}

/* r = ((1 − s) p₀ + s p₁ + frame × offset − fix) / σ */
static void add_fix(struct problem *problem, struct vehicle *vehicle, struct keyframe *keyframe)
{
    const struct leg_fix *fix = &keyframe->leg.fix;
    const double late = fix->place.fraction;
    const int variables[] = {motion_core(problem, keyframe - 1), motion_core(problem, keyframe)};
    struct linear_factor linear = {.variable_count = 2, .size = CORE_SIZE, .rows = 2};
    struct budget budget = {
        .variance = leg_arch(late) * fmax(keyframe->wander_m2 - keyframe->leg.misfit_m2, 0.0) +
                    square(motion_finest_m(problem->estimator->settings.cell_m)),
    };
    double target_m[2];

    budget_add_readings(&budget, &fix->readings, &vehicle->levels[LEVEL_FIX],
                        FIX_COMMON_SHARE + (1.0 - FIX_COMMON_SHARE) / fix->readings.count);
    vector_store(target_m, fix->position_m - keyframe_frame(keyframe, vehicle->calibration) *
                                                 fix->place.offset_m);
    for (int axis = 0; axis < 2; axis++)
        linear.row[axis] = (struct linear_row){CORE_POSITION + axis, 1.0 - late, late,
                                               target_m[axis], sqrt(budget.variance)};

    const bool doubted = keyframe->unsettled ||
                         (!keyframe->vouched &&
                          (keyframe->rejected[AID_FIX] || fix->readings.count < FIXES_IN_A_RUN));

    keyframe->factors[AID_FIX] = add_robust(problem, linear_describe(&linear, variables), doubted);
    budget_book(problem, &budget, keyframe->factors[AID_FIX], 2);
}

void aids_add_leg(struct problem *problem, struct vehicle *vehicle, struct keyframe *keyframe)
{
    const struct leg *leg = &keyframe->leg;

    for (int aid = 0; aid < AIDS; aid++)
        keyframe->factors[aid] = -1;

    const double water_mps2 = add_speed(problem, vehicle, keyframe, AID_WATER);
    const double speed_mps2 = fmin(water_mps2, add_speed(problem, vehicle, keyframe, AID_GROUND));

    if (leg->motion != LEG_INERTIAL && isfinite(speed_mps2))
        keyframe->wander_m2 += speed_mps2 * square(leg_duration_s(leg)) / 4.0;
    if (leg->motion == LEG_INERTIAL && leg->compass.readings.count > 0.0)
        add_compass(problem, vehicle, keyframe);
    if (leg->fix.readings.count > 0.0)
        add_fix(problem, vehicle, keyframe);
}

/*
 * A vehicle that holds a track answers the current with its own speed. That looks like a smaller
 * gain, by about the ratio of their variances, so the gain is free only if this is small. The
 * mapped current counts for less, since a second pass tells it from the gain.
 */
static bool shows_gain(const struct flam_estimator *estimator, const struct vehicle *vehicle)
{
    const double unresolved_mps2 =
        2.0 * (level_variance(&estimator->sea[LEVEL_EDDY]) +
               level_variance(&vehicle->levels[LEVEL_RIPPLE]) +
               MAPPED_BIAS_SHARE * level_variance(&estimator->sea[LEVEL_MAP]));

    if (vehicle->fault != FLAM_FAULT_NONE && vehicle->fault != FLAM_FAULT_COMPASS_OFFSET)
        return true;
    return unresolved_mps2 < TOLERATED_GAIN_BIAS * vehicle->swing_mps2 &&
           vehicle->swing_mps2 >
               square(LEAST_SWING * vehicle->window.items[vehicle->graph_legs].cruise_mps);
}

/* The priors have heavy tails, so that a gross fault shows in the calibration and gets a name. */
void aids_add_calibration(struct problem *problem, struct vehicle *vehicle)
{
    const int variable = calibration_variable(problem, vehicle);
    const bool held = !shows_gain(problem->estimator, vehicle);
    double sigmas[CALIBRATION_SIZE] = {SCALE_SIGMA, MOUNTING_SIGMA_RAD, OFFSET_SIGMA_RAD,
                                       DEVIATION_SIGMA_RAD, DEVIATION_SIGMA_RAD};

    if (vehicle->calibration_block.slot >= 0)
        return;
    for (int i = 0; i < CALIBRATION_SIZE && vehicle->fault != FLAM_FAULT_NONE; i++) {
        /* Where an offset and a turn of the gain are the same thing, only one is set free. */
        if (i != CALIBRATION_OFFSET || held || calibration_parts_turns(vehicle))
            sigmas[i] = FAULTY_SIGMA;
    }
    for (int i = 0; i < CALIBRATION_SIZE; i++) {
        const bool holds = held && i < CALIBRATION_OFFSET;
        struct linear_factor prior = {.variable_count = 1, .size = CALIBRATION_SIZE};

        linear_anchor(&prior, i, i == CALIBRATION_GAIN ? 1.0 : 0.0,
                      holds ? HELD_GAIN_SIGMA : sigmas[i]);

        const struct factor factor = linear_describe(&prior, &variable);

        if (holds)
            graph_add_factor(problem->graph, &factor);
        else
            add_robust(problem, factor, true);
    }
}
