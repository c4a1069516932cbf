#include "tests/support/check.h"

static void a_bad_value_is_named_by_its_column(void **state)
{
    const struct {
        struct flam_sample sample;
        const char *complaint;
    } cases[] = {
        {{FLAM_IMU, 1e9, {0, NAN, 0}, 0}, "acc_stbd is NaN"},
        {{FLAM_FIX, 1e9, {91, 0}, 0}, "lat is 91"},
        {{FLAM_FIX, 1e9, {1, 1}, -1}, "fix_sigma is -1"},
        {{FLAM_DEPTH, INFINITY, {1}, 0}, "time is infinite"},
        {{FLAM_KIND_COUNT, 1e9, {0}, 0}, "not a kind"},
    };
    const struct flam_sample good = {FLAM_WATER_SPEED, 1e9, {1.5, -0.1}, 0.01};
    struct flam_error error;

    (void)state;
    assert_ok(flam_sample_check(&good, &error), &error);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(flam_sample_check(&cases[i].sample, &error), FLAM_INVALID);
        assert_contains(error.text, cases[i].complaint);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_bad_value_is_named_by_its_column)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
