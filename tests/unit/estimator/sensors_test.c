/* Sensors that are miscalibrated, noisy, missing or idle. */
#include "src/base/random.h"
#include "tests/unit/estimator/mission.h"

static void solve(struct mission *mission)
{
    mission_deliver(mission, -INFINITY, INFINITY);
    mission_refine(mission);
}

static void calibration_and_noise_are_learnt(void **state)
{
    struct sim_options options = mission_options(1, 2, 1900.0);
    struct mission mission;

    (void)state;
    options.has_origin = true;
    options.origin_lat_deg = -70.0;
    options.origin_lon_deg = 179.995;
    options.compass_offset_deg[0] = 4.0;
    options.water_speed_scale[0] = 0.95;
    options.water_speed.noise = 0.1;
    options.compass.noise = 2.0;
    options.imu.noise = 5.0;
    mission_open(&mission, &options);
    solve(&mission);

    const struct flam_vehicle_report report = mission_report(&mission, 1);

    assert_near(report.compass_offset_deg.value, 4.0, 1.0);
    assert_near(report.water_speed_scale.value, 0.95, 0.015);
    assert_near(report.water_speed_noise_mps, 0.1, 0.02);
    assert_near(report.heading_noise_deg, 2.0, 0.5);
    assert_near(report.imu_noise_ratio, 5.0, 1.5);
    assert_true(isnan(report.ground_speed_noise_mps));
    assert_int_equal(report.fault, FLAM_FAULT_NONE);
    assert_grade(mission_track_grade(&mission, 1), 10.0);
    mission_close(&mission);
}

static void any_one_sensor_may_fail_for_a_while(void **state)
{
    const enum flam_kind kinds[] = {FLAM_IMU, FLAM_HEADING, FLAM_WATER_SPEED, FLAM_GROUND_SPEED};

    (void)state;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        struct sim_options options = mission_options(i, 1, 1900.0);
        struct mission mission;
        uint64_t counted;

        options.bottom_track.period_s = kinds[i] == FLAM_GROUND_SPEED ? 2.0 : 0.0;
        mission_open(&mission, &options);
        mission_cut(&mission, 1, kinds[i], 200.0, 204.0);
        mission_cut(&mission, 1, kinds[i], 700.0, 1000.0);
        solve(&mission);
        assert_grade(mission_track_grade(&mission, 1), 15.0);

        const struct flam_vehicle_report report = mission_report(&mission, 1);

        counted = report.used;
        for (int reason = 0; reason < FLAM_DROP_COUNT; reason++)
            counted += report.dropped[reason];
        assert_int_equal(counted, mission.samples[0].count);
        mission_close(&mission);
    }
}

static void with_no_compass_the_fixes_give_the_heading(void **state)
{
    struct sim_options options = mission_options(5, 4, 700.0);
    struct mission mission;

    (void)state;
    options.compass.period_s = 0.0;
    options.surface_every_s = 300.0;
    mission_open(&mission, &options);
    solve(&mission);
    for (int vehicle = 1; vehicle <= 4; vehicle++) {
        assert_int_equal(mission_report(&mission, vehicle).fault, FLAM_FAULT_NONE);
        assert_grade(mission_track_grade(&mission, vehicle), 6.0);
    }
    mission_close(&mission);
}

static void a_gap_of_hours_is_unknown_and_what_follows_is_not(void **state)
{
    const struct sim_options options = mission_options(2, 1, 13300.0);
    struct mission mission;

    (void)state;
    for (int tier = 0; tier < 2; tier++) {
        mission_open(&mission, &options);
        mission_cut(&mission, 1, FLAM_KIND_COUNT, 700.0, 12300.0);
        mission_deliver(&mission, -INFINITY, INFINITY);
        (tier == 0 ? mission_refine : mission_update)(&mission);
        assert_between(mission_position(&mission, 1, 6000.0).sigma_east_m, 1000.0, 1e5);

        /* The first fix after the gap comes at 12,600 s. */
        const struct flam_position found = mission_position(&mission, 1, 12400.0);
        const struct sim_state truth = sim_state_at(&mission.truth[0], found.time_s);

        assert_between(found.sigma_east_m, 0.0, 40.0);
        assert_near(found.east_m, truth.east_m, 4.0 * found.sigma_east_m);
        mission_close(&mission);
    }
}

/* A mission with no samples of its own, for a test to write them. */
static void open_empty(struct mission *mission)
{
    const struct sim_options options = mission_options(1, 1, 1.0);

    mission_open(mission, &options);
}

static void put(struct mission *mission, enum flam_kind kind, double time_s, double first,
                double second)
{
    const struct flam_sample sample = {
        kind, mission->options.start_s + time_s, {first, second}, 0.0};

    mission_send(mission, 1, &sample, 1);
}

static void a_vehicle_at_rest_for_hours_stays_put(void **state)
{
    struct flam_random random;
    struct mission mission;

    (void)state;
    open_empty(&mission);
    random = flam_random_seed(1);
    put(&mission, FLAM_LOCAL_FIX, 0.0, 10.0, 20.0);
    for (int second = 0; second <= 3 * 3600; second++) {
        put(&mission, FLAM_IMU, second, 1e-3 * flam_random_normal(&random), 0.0);
        put(&mission, FLAM_WATER_SPEED, second, 0.0, 0.0);
        put(&mission, FLAM_GROUND_SPEED, second, 0.0, 0.0);
        put(&mission, FLAM_HEADING, second, 45.0, 0.0);
    }
    mission_refine(&mission);

    const struct flam_vehicle_report report = mission_report(&mission, 1);

    assert_near(report.position.east_m, 10.0, 1.0);
    assert_near(report.position.heading_deg, 45.0, 1.0);
    assert_between(report.position.sigma_east_m, 0.1, 10.0);
    assert_int_equal(report.fault, FLAM_FAULT_NONE);
    mission_close(&mission);
}

/* In still water, a glider flies north for 50 minutes of each hour and is blown east for 10. */
static void wind_at_the_surface_is_not_taken_for_current(void **state)
{
    const int step_s = 20;
    double east_m = 0.0, north_m = 0.0;
    struct mission mission;
    struct flam_flow flow;

    (void)state;
    open_empty(&mission);
    mission.settings.cell_m = 2000.0;
    for (int time_s = 0; time_s < 6 * 3600 + 600; time_s += step_s) {
        const bool adrift = time_s % 3600 < 600;

        put(&mission, FLAM_HEADING, time_s, 0.0, 0.0);
        put(&mission, FLAM_WATER_SPEED, time_s, adrift ? 0.0 : 0.3, 0.0);
        put(&mission, FLAM_DEPTH, time_s, adrift ? 0.2 : 30.0, 0.0);
        if (adrift)
            put(&mission, FLAM_LOCAL_FIX, time_s, east_m, north_m);
        east_m += adrift ? 0.3 * step_s : 0.0;
        north_m += adrift ? 0.0 : 0.3 * step_s;
    }
    mission_refine(&mission);
    flam_solution_flow(mission.solution, east_m / 2.0, north_m / 2.0, NAN, &flow);
    assert_true(flow.measured);
    assert_near(flow.east_mps, 0.0, 0.025);
    assert_in_range(mission_report(&mission, 1).dropped[FLAM_DROP_ADRIFT], 7 * 28, 7 * 30);
    mission_close(&mission);
}

static void a_vehicle_waits_for_its_first_fix_and_is_then_traced_back(void **state)
{
    const struct sim_options options = mission_options(4, 1, 700.0);
    struct flam_position position;
    struct flam_error error;
    struct mission mission;

    (void)state;
    mission_open(&mission, &options);
    mission_cut(&mission, 1, FLAM_LOCAL_FIX, -1.0, 599.0);
    mission_deliver(&mission, -INFINITY, 500.0);
    mission_update(&mission);
    assert_false(mission_report(&mission, 1).located);
    assert_int_equal(flam_solution_track_at(mission.solution, &mission.archive, 1, &options.start_s,
                                            1, &position, &error),
                     FLAM_NOT_READY);
    mission_deliver(&mission, 500.0, INFINITY);
    mission_update(&mission);
    assert_grade(mission_track_grade(&mission, 1), 60.0);
    mission_close(&mission);
}

static void a_single_fix_is_a_track(void **state)
{
    struct mission mission;

    (void)state;
    for (int tier = 0; tier < 2; tier++) {
        open_empty(&mission);
        put(&mission, FLAM_LOCAL_FIX, 0.0, 7.0, -3.0);
        (tier == 0 ? mission_refine : mission_update)(&mission);
        assert_near(mission_position(&mission, 1, 0.0).east_m, 7.0, 1e-3);
        assert_false(mission_position(&mission, 1, 0.0).extrapolated);
        assert_true(mission_position(&mission, 1, 100.0).extrapolated);
        assert_between(mission_position(&mission, 1, 100.0).sigma_east_m, 100.0, 200.0);
        mission_close(&mission);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(calibration_and_noise_are_learnt),
        cmocka_unit_test(any_one_sensor_may_fail_for_a_while),
        cmocka_unit_test(with_no_compass_the_fixes_give_the_heading),
        cmocka_unit_test(a_gap_of_hours_is_unknown_and_what_follows_is_not),
        cmocka_unit_test(a_vehicle_at_rest_for_hours_stays_put),
        cmocka_unit_test(wind_at_the_surface_is_not_taken_for_current),
        cmocka_unit_test(a_vehicle_waits_for_its_first_fix_and_is_then_traced_back),
        cmocka_unit_test(a_single_fix_is_a_track),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
