/* Most sentences here go without the checksum, which is optional. */
#include <stdio.h>

#include "src/base/array.h"
#include "tests/unit/import/reading.h"

#define KNOT (1852.0 / 3600.0)
#define PLACE "0230.000,S,00348.38,W"
#define GGA(time) "$GPGGA," time "," PLACE ",1,08,0.9,5,M,,M,,\n"
#define RMC(time) "$GNRMC," time ",A," PLACE ",5.0,77.0,010626,,,A\n"

static void test_one_fix_comes_from_the_sentences_that_repeat_it(void **state)
{
    struct capture *capture =
        read_good(state,
                  "!AIVDM,1,1,,A,13aI8e,0*00\n" GGA("120000.00") "$LCGLL," PLACE ",120000,A\n" RMC(
                      "120000") "$PGRMC,A,1,A,1,N,1,E\n$GPGLL," PLACE ",120001,A,D\n",
                  NULL);

    assert_string_equal(capture->summary.format, "NMEA 0183");
    assert_int_equal(capture->samples.count, 2);
    assert_values(capture, FLAM_FIX, 0, -2.5, -(3 + 48.38 / 60), 1e-12);
    assert_true(time_of(capture, FLAM_FIX, 0) == NOON_S &&
                time_of(capture, FLAM_FIX, 1) == NOON_S + 1);
    assert_contains(capture->warnings, "no heading");
}

static void test_only_measured_positions_are_fixes(void **state)
{
    struct capture *capture =
        read_good(state,
                  RMC("120000") "$GPGGA,120001," PLACE ",0\n$GPGGA,120002," PLACE ",6\n" RMC(
                      "120002") "$GPGGA,120003," PLACE ",7\n$GPGGA,120004," PLACE ",8\n"
                                "$GPRMC,120005,V," PLACE ",,,010626,,\n$GPRMC,120006,A," PLACE
                                ",,,010626,,,E\n"
                                "$GPGLL," PLACE ",120007,V\n$GPGGA,120008,0000.0,N,00000.0,E,1\n"
                                "$GPGGA,120009,0275.0,N,00100.0,E,1\n",
                  NULL);

    assert_int_equal(capture->samples.count, 1);
    assert_int_equal(capture->summary.dropped[IMPORT_DROP_NO_FIX], 9);
}

static void test_midnight_is_crossed_before_and_after_the_date_is_given(void **state)
{
    const double midnight_s = NOON_S - 12 * 3600;

    read_good(state, GGA("235959") "$GPZDA,000000,01,06,2026,,\n" GGA("000001"), NULL);
    assert_true(time_of(*state, FLAM_FIX, 0) == midnight_s - 1);
    read_good(state, "$GPZDA,235958,31,05,2026,,\n" GGA("235959") GGA("000001"), NULL);
    assert_true(time_of(*state, FLAM_FIX, 1) == midnight_s + 1);

    assert_contains(read_refused(state, GGA("235959") GGA("000001"), NULL), "--date");
    read_good(state, GGA("235959") GGA("000001"), OPTIONS("date", "2026-05-31"));
    assert_true(time_of(*state, FLAM_FIX, 0) == midnight_s - 1);
    assert_true(time_of(*state, FLAM_FIX, 1) == midnight_s + 1);
}

static void test_magnetic_headings_are_made_true_or_left_out(void **state)
{
    const char *bare = RMC("120000") "$HCHDG,100,,,,\n";
    struct capture *capture = read_good(state, RMC("120000") "$HCHDG,1.0,2.0,E,10.5,W\n", NULL);

    assert_true(value_of(capture, FLAM_HEADING, 0) == 352.5);
    read_good(state, "$GPRMC,120000,A," PLACE ",,,010626,3,E\n$HCHDM,100,M\n", NULL);
    assert_true(value_of(capture, FLAM_HEADING, 0) == 103.0);

    read_good(state, bare, NULL);
    assert_int_equal(capture->summary.samples[FLAM_HEADING], 0);
    assert_contains(capture->warnings, ":2: HDG is magnetic");
    assert_true(value_of(read_good(state, bare, OPTIONS("declination", "-4")), FLAM_HEADING, 0) ==
                96.0);
}

static void test_the_best_sentence_is_used_while_it_lasts(void **state)
{
    struct capture *capture = read_good(
        state,
        RMC("120000") "$VWVHW,50,T,,M,9,N,,K\n$HCHDG,60,,,0,E\n$HEHDT,70,T\n$VDVBW,2,-1,A,3,1,"
                      "A\n" RMC("120030") "$VWVHW,50,T,,M,,N,3.6,K\n$VDVBW,2,-1,V,3,1,V\n",
        OPTIONS("declination", "5"));

    assert_true(value_of(capture, FLAM_HEADING, 0) == 70.0 &&
                value_of(capture, FLAM_HEADING, 1) == 50.0);
    assert_values(capture, FLAM_WATER_SPEED, 0, 2 * KNOT, -KNOT, 1e-12);
    assert_values(capture, FLAM_WATER_SPEED, 1, 1.0, 0.0, 1e-12);
    assert_values(capture, FLAM_GROUND_SPEED, 0, 3 * KNOT, KNOT, 1e-12);
    assert_int_equal(capture->summary.dropped[IMPORT_DROP_FLAGGED], 2);
}

#define TWO_HEADINGS "$HEHDT,1,T\n$HEHDT,2,T\n"

static void test_untimed_readings_are_spread_between_fixes(void **state)
{
    static const double TIMES_S[] = {0, 0.5, 1, 1.5, 3600, 3600.5};
    struct capture *capture = read_good(state,
                                        "$HEHDT,9,T\n" RMC("120000") TWO_HEADINGS GGA("120001")
                                            TWO_HEADINGS GGA("130000") TWO_HEADINGS,
                                        NULL);

    for (size_t i = 0; i < COUNT_OF(TIMES_S); i++)
        assert_near(time_of(capture, FLAM_HEADING, i), NOON_S + TIMES_S[i], 0.0);
    assert_int_equal(capture->summary.dropped[IMPORT_DROP_NO_TIME], 1);

    /* A dive: the sensors go on, and GPS does not. */
    char text[2048] = RMC("120000") TWO_HEADINGS GGA("120001");
    for (int i = 0; i < 30; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), "%s", TWO_HEADINGS);
    snprintf(text + strlen(text), sizeof text - strlen(text), "%s", GGA("120037"));
    assert_near(time_of(read_good(state, text, NULL), FLAM_HEADING, 2 + 30), NOON_S + 19, 0.0);
}

static void test_a_loggers_stamp_times_the_line(void **state)
{
    static const char *const STAMPS[] = {
        "2026-06-01T12:00:00.250Z ",
        "gyro1 2026-06-01 12:00:00.25\t",
        "[2026/06/01 12:00:00.25] ",
        "06/01/2026,12:00:00.250,",
        "1780315200250;N;",
        "12:00:00.25: ",
        "\\s:gyro,c:1780315200250*00\\",
        "2026:152:12:00:00.25 ",
    };
    char text[256];

    for (size_t i = 0; i < COUNT_OF(STAMPS); i++) {
        snprintf(text, sizeof text, "%s$HEHDT,1,T\n%s" RMC("120000"), STAMPS[i], STAMPS[i]);
        require(time_of(read_good(state, text, NULL), FLAM_HEADING, 0) == NOON_S + 0.25, "%s",
                text);
        assert_true(time_of(*state, FLAM_FIX, 0) == NOON_S);
    }
    assert_contains(read_refused(state, "06/01/2026,12:00:00.250,$HEHDT,1,T\n", NULL),
                    "--date-order");
    read_good(state, "1780315200 $HEHDT,1,T\n1780315200 $HEHDT,2,T\n1780315260 $HEHDT,3,T\n", NULL);
    assert_true(time_of(*state, FLAM_HEADING, 1) == NOON_S + 0.5);
}

static void test_a_logger_on_local_time_is_brought_to_gps(void **state)
{
    const char *text = "2026-06-01 05:00:00.1 $HEHDT,1,T\n2026-06-01 05:00:00.2 " GGA("120000");
    struct capture *capture = read_good(state, text, NULL);

    assert_near(time_of(capture, FLAM_HEADING, 0), NOON_S + 0.1, 1e-6);
    assert_contains(capture->warnings, "+25200 s");
    read_good(state, text, OPTIONS("clock-offset", "25190"));
    assert_near(time_of(capture, FLAM_HEADING, 0), NOON_S - 9.9, 1e-6);
    assert_true(time_of(capture, FLAM_FIX, 0) == NOON_S);
}

static void test_damaged_sentences_are_named_and_left_out(void **state)
{
    struct capture *capture = read_good(
        state,
        RMC("120000") "$HEHDT,90.0,T*16\n$HEHDT,91.0,T*16\n$HEHDT,9\n$HEHDT,9$HEHDT,90.0,T*16\n"
                      "$VWVHW,,T,,M,900,N,,K\n",
        NULL);

    assert_int_equal(capture->summary.samples[FLAM_HEADING], 2);
    assert_contains(capture->warnings, ":3: the checksum of this HDT is wrong");
    assert_contains(capture->warnings, ":4: the checksum of this HDT is missing");
    assert_contains(capture->warnings, ":6: VHW: stw_fwd is");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        READING_TEST(test_one_fix_comes_from_the_sentences_that_repeat_it),
        READING_TEST(test_only_measured_positions_are_fixes),
        READING_TEST(test_midnight_is_crossed_before_and_after_the_date_is_given),
        READING_TEST(test_magnetic_headings_are_made_true_or_left_out),
        READING_TEST(test_the_best_sentence_is_used_while_it_lasts),
        READING_TEST(test_untimed_readings_are_spread_between_fixes),
        READING_TEST(test_a_loggers_stamp_times_the_line),
        READING_TEST(test_a_logger_on_local_time_is_brought_to_gps),
        READING_TEST(test_damaged_sentences_are_named_and_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
