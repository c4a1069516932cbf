#include "tests/unit/import/reading.h"

static const struct points *read_points(void **state, enum points_need need, const char *text)
{
    struct capture *capture = *state;

    capture_points(capture, text, strlen(text), need, NULL);
    require(capture->code == FLAM_OK, "%s", capture->error.text);
    return &capture->points;
}

static void test_rows_keep_their_order_and_bad_ones_their_turn(void **state)
{
    const struct points *points =
        read_points(state, POINTS_NEED_PLACE,
                    "Stations\nTime;Latitude;Longitude;east\n1780315260;36,5;238;0,1\n\n"
                    "1780315200;95;10;0\nsoon;1;2;0\n1780315200;NaN;2;0\n1780315200;-1;-2;0\n");

    assert_int_equal(points->count, 5);
    assert_false(points->local);
    assert_true(points->items[0].valid && points->items[0].time_s == NOON_S + 60);
    assert_true(points->items[0].lat_deg == 36.5 && points->items[0].lon_deg == -122.0);
    assert_false(points->items[1].valid || points->items[2].valid || points->items[3].valid);
    assert_true(points->items[4].valid && points->items[4].lon_deg == -2.0);
    assert_contains(((struct capture *)*state)->warnings, ":5: lat is 95");
}

static void test_a_tank_has_metres_and_may_have_no_time(void **state)
{
    const struct points *points = read_points(state, POINTS_NEED_PLACE, "north,east\n2,-999\n");

    assert_true(points->local && points->items[0].valid);
    assert_true(points->items[0].east_m == -999.0 && points->items[0].north_m == 2.0);
    assert_true(isnan(points->items[0].time_s) && isnan(points->items[0].lat_deg));
}

static void test_metres_beside_x_and_y_are_ambiguous(void **state)
{
    static const char CURRENTS[] = "x,y,east,north\n3,4,0.1,0.2\n";
    struct capture *capture = *state;

    capture_points(capture, CURRENTS, strlen(CURRENTS), POINTS_NEED_PLACE, NULL);
    assert_contains(capture->error.text, "--column east=x");
    capture_points(capture, CURRENTS, strlen(CURRENTS), POINTS_NEED_PLACE,
                   OPTIONS("column", "east=x", "column", "north=y"));
    assert_true(capture->points.items[0].east_m == 3.0 && capture->points.items[0].north_m == 4.0);
}

static void test_times_alone_ignore_other_columns(void **state)
{
    const struct points *points =
        read_points(state, POINTS_NEED_TIME, "time,lat (rods),compass\n1780315200,x,y\n");

    assert_true(points->count == 1 && points->items[0].time_s == NOON_S);
    points = read_points(state, POINTS_NEED_TIME, "Sample times\ntime\n2026-06-01 12:00\n");
    assert_true(points->count == 1 && points->items[0].time_s == NOON_S);
    assert_int_equal(read_points(state, POINTS_NEED_TIME, "time\n")->count, 0);
}

static void test_a_lone_column_may_have_decimal_commas(void **state)
{
    const struct points *points = read_points(state, POINTS_NEED_TIME, "time\n1780315200,5\n");

    assert_true(points->count == 1 && points->items[0].time_s == NOON_S + 0.5);
}

static void test_a_file_with_nothing_to_ask_is_refused(void **state)
{
    static const char NO_PLACE[] = "time,x,y\n1,2,3\n", ALL_BAD[] = "lat,lon\n100,0\n";
    struct capture *capture = *state;

    capture_points(capture, NO_PLACE, strlen(NO_PLACE), POINTS_NEED_PLACE, NULL);
    assert_contains(capture->error.text, "--column lat=HEADER");
    capture_points(capture, ALL_BAD, strlen(ALL_BAD), POINTS_NEED_PLACE, NULL);
    assert_contains(capture->error.text, "no row could be read");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        READING_TEST(test_rows_keep_their_order_and_bad_ones_their_turn),
        READING_TEST(test_a_tank_has_metres_and_may_have_no_time),
        READING_TEST(test_metres_beside_x_and_y_are_ambiguous),
        READING_TEST(test_times_alone_ignore_other_columns),
        READING_TEST(test_a_lone_column_may_have_decimal_commas),
        READING_TEST(test_a_file_with_nothing_to_ask_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
