#include "src/base/plausible.h"

#include "src/base/array.h"
#include "tests/support/check.h"

static const double NOW_S = 1800000000.0;

static struct flam_sample fix(double time_s, double lat_deg, double lon_deg)
{
    return (struct flam_sample){FLAM_FIX, time_s, {lat_deg, lon_deg}, 0.0};
}

static struct flam_bounds bounds_around(double lat_deg, double lon_deg)
{
    struct flam_bounds bounds = {.now_s = NOW_S, .max_range_m = 500e3, .has_origin = true};

    flam_plane_init(&bounds.plane, lat_deg, lon_deg);
    return bounds;
}

/* FLAM_DROP_COUNT for a sample that is believed. */
static enum flam_drop judge(struct flam_sample sample, const struct flam_bounds *bounds)
{
    enum flam_drop reason;

    return flam_sample_plausible(&sample, bounds, &reason) ? FLAM_DROP_COUNT : reason;
}

static void unset_and_future_clocks_are_implausible(void **state)
{
    struct flam_bounds bounds = bounds_around(36.8, -121.9);

    (void)state;
    assert_int_equal(judge(fix(12.0, 36.8, -121.9), &bounds), FLAM_DROP_IMPLAUSIBLE_TIME);
    assert_int_equal(judge(fix(315964800.0, 36.8, -121.9), &bounds), FLAM_DROP_IMPLAUSIBLE_TIME);
    assert_int_equal(judge(fix(NOW_S + 3e7, 36.8, -121.9), &bounds), FLAM_DROP_IMPLAUSIBLE_TIME);
    assert_int_equal(judge(fix(1e9, 36.8, -121.9), &bounds), FLAM_DROP_COUNT);
    assert_int_equal(judge(fix(NOW_S + 86400.0, 36.8, -121.9), &bounds), FLAM_DROP_COUNT);

    /* The station's own clock may be the one that is unset. */
    bounds.now_s = 60.0;
    assert_int_equal(judge(fix(1.7e9, 36.8, -121.9), &bounds), FLAM_DROP_COUNT);
}

static void null_and_distant_fixes_are_implausible(void **state)
{
    const struct flam_bounds bounds = bounds_around(-16.8, 179.99), gulf = bounds_around(1.0, 1.0);
    struct flam_sample local = {FLAM_LOCAL_FIX, NOW_S, {0.0, 0.0}, 0.0};

    (void)state;
    assert_int_equal(judge(fix(NOW_S, -16.8, -179.99), &bounds), FLAM_DROP_COUNT);
    assert_int_equal(judge(fix(NOW_S, 16.8, 179.99), &bounds), FLAM_DROP_IMPLAUSIBLE_FIX);
    assert_int_equal(judge(fix(NOW_S, 16.8, -0.01), &bounds), FLAM_DROP_IMPLAUSIBLE_FIX);
    assert_int_equal(judge(fix(NOW_S, 0.0, 0.0), &gulf), FLAM_DROP_IMPLAUSIBLE_FIX);
    assert_int_equal(judge(fix(NOW_S, 0.0, 0.5), &gulf), FLAM_DROP_COUNT);
    assert_int_equal(judge(local, &bounds), FLAM_DROP_COUNT);
    local.value[0] = 6e5;
    assert_int_equal(judge(local, &bounds), FLAM_DROP_IMPLAUSIBLE_FIX);
}

static void wild_fixes_do_not_choose_the_origin(void **state)
{
    const struct flam_bounds bounds = {.now_s = NOW_S, .max_range_m = 500e3};
    const struct flam_sample fixes[] = {
        fix(NOW_S, 0.0, 0.0),         fix(NOW_S + 1, 0.0, 0.0),     fix(NOW_S + 2, 38.0, -121.9),
        fix(NOW_S + 2, 38.0, -121.9), fix(NOW_S + 2, 38.0, -121.9), fix(1.0, 50.0, 5.0),
        fix(NOW_S + 3, 36.8, 238.1),  fix(NOW_S + 4, 36.81, 238.1), fix(NOW_S + 5, 36.82, 238.1),
    };
    struct flam_origin_vote vote;

    (void)state;
    assert_false(flam_origin_choose(fixes, 2, &bounds, &vote));
    assert_true(flam_origin_choose(fixes, COUNT_OF(fixes), &bounds, &vote));
    assert_near(vote.lat_deg, 36.81, 0.0);
    assert_near(vote.lon_deg, -121.9, 1e-12);
    assert_int_equal(vote.agreeing, 3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unset_and_future_clocks_are_implausible),
        cmocka_unit_test(null_and_distant_fixes_are_implausible),
        cmocka_unit_test(wild_fixes_do_not_choose_the_origin),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
