#include "src/base/random.h"
#include "src/published/factors.h"
#include "src/published/reckon.h"
#include "src/trial/trial.h"
#include "tests/support/check.h"
#include "tests/support/jacobian.h"

static void fill(struct flam_random *random, double *values, int count)
{
    for (int i = 0; i < count; i++)
        values[i] = flam_random_uniform(random, -3.0, 3.0);
}

static void the_jacobians_match_finite_differences(void **state)
{
    const struct extent extent = {{-2.0, -2.0}, {2.0, 2.0}}; /* so some places lie outside */
    struct flam_random random = flam_random_seed(1);
    struct flam_error error;
    struct lattice lattice;

    (void)state;
    assert_ok(lattice_init(&lattice, extent, 2.0, 9, &error), &error);
    for (int i = 0; i < 50; i++) {
        double x[2 + LATTICE_CORNERS][STATE_SIZE];

        for (int j = 0; j < 2 + LATTICE_CORNERS; j++)
            fill(&random, x[j], STATE_SIZE);

        const struct euler_step step = {0.1, {0.3, -0.2}, 0.5, 2.0, 3.0, 4.0};
        const struct passing_water water = {{-1.0, 0.2}, 5.0, lattice_find(&lattice, x[1])};
        const struct factor motion = {euler_step_evaluate, &step, .variable_count = 2,
                                      .rows = EULER_ROWS};
        const struct factor flow = {passing_water_evaluate, &water,
                                    .variable_count = 1 + LATTICE_CORNERS, .rows = PASSING_ROWS};
        double *const values[] = {x[0], x[1], x[2], x[3], x[4], x[5]};
        const int sizes[] = {STATE_SIZE, STATE_SIZE, 2, 2, 2, 2};

        assert_ok(jacobian_check(&motion, values, sizes, &error), &error);
        assert_ok(jacobian_check(&flow, values + 1, sizes + 1, &error), &error);
    }
    free(lattice.nodes);
}

static void the_edge_value_holds_outside_the_lattice(void **state)
{
    const struct extent extent = {{1.0, 0.0}, {19.0, 10.0}};
    struct flam_error error;
    struct lattice lattice;
    struct flam_flow flow;

    (void)state;
    assert_int_equal(lattice_init(&lattice, extent, 10.0, 5, &error), FLAM_LIMIT);
    assert_ok(lattice_init(&lattice, extent, 10.0, 6, &error), &error);
    for (int n = 0; n < 6; n++)
        lattice.nodes[n].flow_mps[0] = n;
    lattice_flow(&lattice, NULL, 15.0, 5.0, &flow);
    assert_near(flow.east_mps, 3.0, 1e-12);
    lattice_flow(&lattice, NULL, 1e9, 5.0, &flow);
    assert_near(flow.east_mps, 3.5, 1e-12);
    lattice_flow(&lattice, NULL, 5.0, -INFINITY, &flow);
    assert_near(flow.east_mps, 0.5, 1e-12);
    free(lattice.nodes);
}

static double position_error_m(const struct trial *trial, enum method method)
{
    struct flam_error error;
    struct attempt attempt;

    assert_ok(trial_attempt(trial, method, &attempt, &error), &error);

    const double error_m = score_error(&attempt.position);
    attempt_free(&attempt);
    return error_m;
}

static void it_finds_the_gyre_told_the_cell_or_not(void **state)
{
    struct sim_options options;
    struct flam_error error;
    struct trial trial;

    (void)state;
    sim_options_init(&options, SIM_GYRE);
    assert_ok(trial_start(&trial, &options, &error), &error);
    assert_between(position_error_m(&trial, METHOD_INERTIAL), 1.0, 10.0);
    for (enum method method = METHOD_PUBLISHED_TOLD; method <= METHOD_PUBLISHED; method++) {
        struct attempt attempt;

        assert_ok(trial_attempt(&trial, method, &attempt, &error), &error);
        assert_true(attempt.found.map.size[0] == 5 && attempt.found.map.size[1] == 5);
        assert_int_equal(attempt.found.courses[0].count, 3001);
        assert_memory_equal(attempt.found.courses[0].items[0].x,
                            trial.voyages[0].fixes.items[0].value, 2 * sizeof(double));
        assert_between(score_error(&attempt.position), 0.0, 0.3);
        assert_between(score_sigma(&attempt.position), 0.05, 0.5);
        assert_between(attempt.map_error, 0.0, 0.15);
        attempt_free(&attempt);
    }
    trial_free(&trial);
}

static void a_voyage_that_lacks_something_is_refused(void **state)
{
    struct sim_options options;
    struct flam_error error;
    struct attempt attempt;
    struct trial trial;

    (void)state;
    sim_options_init(&options, SIM_GYRE);
    options.duration_s = 5.0;
    for (int lacks_imu = 0; lacks_imu <= 1; lacks_imu++) {
        options.known_start = lacks_imu;
        options.imu.period_s = lacks_imu ? 0.0 : 0.1;
        assert_ok(trial_start(&trial, &options, &error), &error);
        assert_int_equal(trial_attempt(&trial, METHOD_PUBLISHED, &attempt, &error), FLAM_INVALID);
        assert_contains(error.text, lacks_imu ? "no IMU" : "no known first state");
        attempt_free(&attempt);
        trial_free(&trial);
    }
}

/* North through the water at 1 m/s, in a current of 0.5 m/s to the east. */
static void plain_practice_is_exact_in_a_uniform_current(void **state)
{
    struct flam_sample heading = {FLAM_HEADING, 0.0, {0.0}, 0.0};
    struct flam_sample speeds[] = {{FLAM_WATER_SPEED, 0.0, {1.0}, 0.0},
                                   {FLAM_WATER_SPEED, 400.0, {1.0}, 0.0},
                                   {FLAM_WATER_SPEED, 2000.0, {1.0}, 0.0}};
    struct flam_sample fixes[] = {{FLAM_LOCAL_FIX, 0.0, {10.0, 20.0}, 0.0},
                                  {FLAM_LOCAL_FIX, 1000.0, {510.0, 1020.0}, 0.0}};
    const struct voyage voyage = {
        .headings = {&heading, 1, 1}, .water_speeds = {speeds, 3, 3}, .fixes = {fixes, 2, 2}};
    struct course blind = {0}, plain = {0};
    struct flam_error error;

    (void)state;
    assert_ok(reckon_water_speed(&voyage, &blind, &error), &error);
    assert_ok(reckon_between_fixes(&voyage, &plain, &error), &error);
    for (int time_s = 0; time_s <= 2000; time_s += 400) {
        assert_near(course_at(&blind, time_s).x[STATE_EAST], 10.0, 1e-9);
        assert_near(course_at(&plain, time_s).x[STATE_EAST], 10.0 + 0.5 * time_s, 1e-9);
        assert_near(course_at(&plain, time_s).x[STATE_NORTH], 20.0 + time_s, 1e-9);
    }
    free(blind.items);
    free(plain.items);
}

static void a_score_weighs_errors_by_their_covariance(void **state)
{
    struct score score = {0};

    (void)state;
    score_add(&score, 3.0, 4.0, 0.0, 0.0, 0.0);
    assert_true(score_error(&score) == 5.0 && isnan(score_nees(&score)));
    score_add(&score, 2.0, -1.0, 2.0, 1.0, 0.5);
    assert_near(score_nees(&score), 2.0, 1e-12);
    assert_near(score_sigma(&score), sqrt(5.0), 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_jacobians_match_finite_differences),
        cmocka_unit_test(the_edge_value_holds_outside_the_lattice),
        cmocka_unit_test(it_finds_the_gyre_told_the_cell_or_not),
        cmocka_unit_test(a_voyage_that_lacks_something_is_refused),
        cmocka_unit_test(plain_practice_is_exact_in_a_uniform_current),
        cmocka_unit_test(a_score_weighs_errors_by_their_covariance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
