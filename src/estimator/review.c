#include "src/estimator/review.h"

#include "src/estimator/exposure.h"
#include "src/estimator/motion.h"

/* A cubic patch is still good a little way outside its cell. */
static const double STRAY_CELLS[] = {[FLAM_CUBIC] = 0.2, [FLAM_BILINEAR] = 0.05};

static const double GATE_SIGMAS = 6.0;

/*
 * This many rejected fixes that miss the track alike are believed over it, unless others follow so
 * soon that the run was the receiver settling. To cut the track, which cannot be undone, they must
 * also have lasted a while.
 */
static const double RUN_FIXES = 3.0;
static const double RUN_AGREEMENT = 0.3; /* of the miss */
static const double SETTLING_S = 120.0;
static const double LASTING_S = 20.0;

bool review_strayed(const struct problem *problem)
{
    const struct field *field = &problem->estimator->map.field;
    const double reach = 0.5 + STRAY_CELLS[field->basis];

    FOR_EACH_VEHICLE (vehicle, problem->estimator) {
        for (size_t k = 1; k <= vehicle->graph_legs; k++) {
            const struct keyframe *keyframe = &vehicle->window.items[k];

            if (!keyframe->on_map || keyframe->factors[AID_WATER] < 0)
                continue;

            const double complex off_centre =
                keyframe_place_m(keyframe, vehicle->calibration, keyframe->leg.water.place) /
                    field->cell_m -
                vector_make(keyframe->cell_north + 0.5, keyframe->cell_east + 0.5);

            if (fabs(creal(off_centre)) > reach || fabs(cimag(off_centre)) > reach)
                return true;
        }
    }
    return false;
}

/* Returns the larger sigma of the two axes. */
static double read_covariance(const struct problem *problem, struct keyframe *keyframe)
{
    const int variable = keyframe->core_block.variable;
    double block[CORE_SIZE][CORE_SIZE];

    graph_covariance(problem->graph, variable, variable, &block[0][0], CORE_SIZE);
    keyframe->covariance_m2[0] = fmax(block[CORE_POSITION][CORE_POSITION], 0.0);
    keyframe->covariance_m2[1] = block[CORE_POSITION][CORE_POSITION + 1];
    keyframe->covariance_m2[2] = fmax(block[CORE_POSITION + 1][CORE_POSITION + 1], 0.0);
    return sqrt(fmax(keyframe->covariance_m2[0], keyframe->covariance_m2[2]));
}

static bool set_verdict(bool *verdict, bool value)
{
    const bool changed = *verdict != value;

    *verdict = value;
    return changed;
}

static bool gate_readings(struct problem *problem, struct keyframe *keyframe)
{
    bool changed = false;

    for (int aid = 0; aid < AIDS; aid++) {
        double residual[2] = {0.0, 0.0};

        if (keyframe->factors[aid] >= 0)
            graph_inspect(problem->graph, keyframe->factors[aid], residual, NULL);
        changed |=
            set_verdict(&keyframe->rejected[aid], hypot(residual[0], residual[1]) > GATE_SIGMAS);
    }
    return changed;
}

static double complex fix_miss_m(const struct vehicle *vehicle, const struct keyframe *keyframe)
{
    return keyframe->leg.fix.position_m -
           keyframe_place_m(keyframe, vehicle->calibration, keyframe->leg.fix.place);
}

/* Keyframes from `first` to `last`, whose fixes are all rejected and miss alike. */
struct run {
    struct keyframe *first, *last;
    double fixes;
    double fixes_before; /* that the track agrees with */
};

/*
 * A run is first vouched for, so that it pulls the track over and the miss is spread along the
 * way. If the track will not give, or other fixes hold it out of the run's reach, the leg before
 * the run is cut loose.
 */
static bool judge_run(const struct vehicle *vehicle, struct run run, const struct keyframe *next)
{
    const bool settling = next != NULL && next->leg.end_s - run.first->leg.start_s < SETTLING_S;
    const bool believed = run.fixes >= RUN_FIXES && !settling;
    bool changed = false;

    for (struct keyframe *keyframe = run.first; keyframe <= run.last; keyframe++)
        if (keyframe->factors[AID_FIX] >= 0)
            changed |= set_verdict(&keyframe->vouched, believed);
    if (!believed || run.last->leg.end_s - run.first->leg.end_s < LASTING_S ||
        (changed && !(run.first->astray && run.fixes_before >= RUN_FIXES)))
        return changed;

    const bool clear_before =
        run.first - 1 > vehicle->window.items && run.first[-1].factors[AID_FIX] < 0;

    return set_verdict(clear_before ? &run.first[-1].broken : &run.first->broken, true) || changed;
}

static bool judge_fix_runs(struct vehicle *vehicle)
{
    struct run run = {.fixes_before = vehicle->has_history ? RUN_FIXES : 0.0};
    bool changed = false;

    for (size_t k = 1; k <= vehicle->graph_legs; k++) {
        struct keyframe *keyframe = &vehicle->window.items[k];

        if (keyframe->factors[AID_FIX] < 0)
            continue;
        if (run.first != NULL) {
            const double complex miss_m = fix_miss_m(vehicle, keyframe);

            if (!keyframe->rejected[AID_FIX] ||
                cabs(miss_m - fix_miss_m(vehicle, run.last)) > RUN_AGREEMENT * cabs(miss_m)) {
                changed |= judge_run(vehicle, run, keyframe);
                run = (struct run){.fixes_before = run.fixes_before};
            }
        }
        if (!keyframe->rejected[AID_FIX]) {
            run.fixes_before += keyframe->leg.fix.readings.count;
            continue;
        }
        run.first = run.first != NULL ? run.first : keyframe;
        run.last = keyframe;
        run.fixes += keyframe->leg.fix.readings.count;
    }
    return (run.first != NULL && judge_run(vehicle, run, NULL)) || changed;
}

/* Plain dead reckoning by water speed, for comparison; each believed fix starts it afresh. */
static void reckon(struct keyframe *keyframe)
{
    static const double UNCALIBRATED[CALIBRATION_SIZE] = {0};
    const struct leg *leg = &keyframe->leg;

    if (keyframe->factors[AID_FIX] >= 0 && !keyframe->rejected[AID_FIX])
        keyframe->reckoned_m = keyframe_position_m(keyframe);
    else
        keyframe->reckoned_m = keyframe[-1].reckoned_m + keyframe_frame(keyframe, UNCALIBRATED) *
                                                             leg->water.mean_mps *
                                                             leg_duration_s(leg);
}

static bool review_vehicle(struct problem *problem, struct vehicle *vehicle)
{
    struct flam_estimator *estimator = problem->estimator;
    const int calibration = vehicle->calibration_block.variable;
    struct keyframe *window = vehicle->window.items;
    double before_m = read_covariance(problem, window);
    bool changed = false;

    graph_covariance(problem->graph, calibration, calibration, vehicle->calibration_covariance,
                     CALIBRATION_SIZE);
    if (!vehicle->has_history)
        window->reckoned_m = keyframe_position_m(window);
    for (size_t k = 1; k <= vehicle->graph_legs; k++) {
        changed |= gate_readings(problem, &window[k]);
        reckon(&window[k]);
    }

    const double limit_s = exposure_update(estimator, vehicle);

    for (size_t k = 1; k <= vehicle->graph_legs; k++) {
        const double sigma_m = read_covariance(problem, &window[k]);
        const bool lost = motion_is_lost(fmax(before_m, sigma_m), estimator->settings.cell_m) ||
                          window[k].exposure_s > limit_s;

        changed |= set_verdict(&window[k].lost, lost);
        before_m = sigma_m;
    }
    return judge_fix_runs(vehicle) || changed;
}

bool review_legs(struct problem *problem)
{
    struct map *map = &problem->estimator->map;
    bool changed = false;

    graph_covariance(problem->graph, map->mean_block.variable, map->mean_block.variable,
                     map->field.mean_covariance, (size_t)field_size(&map->field));

    FOR_EACH_VEHICLE (vehicle, problem->estimator)
        if (vehicle->graph_legs > 0)
            changed |= review_vehicle(problem, vehicle);
    return changed;
}

/* A row's whitened residual has the variance 1 − leverage: the rest went into the fit. */
double review_noise(struct problem *problem)
{
    struct flam_estimator *estimator = problem->estimator;
    double residual[FIELD_MAX_SIZE], leverage[FIELD_MAX_SIZE], weight = 1.0;

    for (size_t i = 0; i < problem->uses.count; i++) {
        const struct noise_use *use = &problem->uses.items[i];

        if (i == 0 || use->factor != use[-1].factor)
            weight = graph_inspect(problem->graph, use->factor, residual, leverage);
        for (int row = use->first_row; row < use->first_row + use->rows; row++) {
            use->level->seen += use->share * weight * square(residual[row]);
            use->level->expected += use->share * (1.0 - leverage[row]);
        }
    }

    double largest = noise_learn(estimator->sea, SEA_LEVELS);

    FOR_EACH_VEHICLE (vehicle, estimator)
        largest = fmax(largest, noise_learn(vehicle->levels, VEHICLE_LEVELS));
    estimator_update_prior(estimator);
    return largest;
}
