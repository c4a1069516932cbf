/* The command line itself: help, wrong usage and exit statuses. No daemon runs. */
#include "tests/support/station.h"

static void test_a_mistyped_command_gets_a_suggestion(void **state)
{
    struct process *run = FLAM_EXITS(*state, 2, "completoin");

    assert_contains(run->err, "did you mean \"completion\"?");
    assert_string_equal(run->out, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_mistyped_command_gets_a_suggestion),
    };
    return cmocka_run_group_tests(tests, station_setup, station_teardown);
}
