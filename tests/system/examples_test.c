/* The example clients, as shipped, against the real daemon. */
#include "tests/support/dive.h"

#include "tests/support/sheet.h"

/* Both examples head north at 1 m/s from 36.8 degrees, in a current of 0.3 m/s east. */
static void run_example(struct station *station, double elapsed_s, const char *const *words)
{
    const double metres_per_deg = 110970.0;
    const char *out = process_expect(station_spawn(station, words), 0)->out;

    assert_near((sheet_number_after(out, "position ") - 36.8) * metres_per_deg, elapsed_s, 5.0);
    assert_near(sheet_number_after(out, "current "), 0.3, 0.1);
    assert_near(sheet_number_after(out, " east "), 0.0, 0.1);
}

static void compile_protocol(struct station *station)
{
    static const char PROTO_PATH[] = "--proto_path=" SOURCE_FOLDER "/proto";

    process_expect(station_spawn(station, WORDS("/usr/bin/protoc", PROTO_PATH, "--python_out=.",
                                                "flam.proto")),
                   0);
}

static const char PYTHON_EXAMPLE[] = SOURCE_FOLDER "/examples/stream.py";

static void python_streams_and_queries(void **state)
{
    struct station *station = *state;

    station_start(station, NULL);
    compile_protocol(station);
    station->environment = WORDS("PYTHONPATH=.");
    run_example(station, 330.0, WORDS("/usr/bin/python3", PYTHON_EXAMPLE, station->address));
}

static void python_does_so_with_a_token_and_a_pin(void **state)
{
    struct station *station = *state;
    struct flam_grant grant;

    STATION_START(station, "--socket", "flamd.sock", "--trust-loopback", "no");
    dive_credentials(station, station->address, &grant);
    compile_protocol(station);
    station->environment =
        WORDS("PYTHONPATH=.", station_format(station, "FLAM_TOKEN=%s", grant.secret));
    run_example(station, 330.0,
                WORDS("/usr/bin/python3", PYTHON_EXAMPLE, station->address, grant.fingerprint));

    struct process *mistaken =
        station_spawn(station, WORDS("/usr/bin/python3", PYTHON_EXAMPLE, station->address, "00"));
    assert_contains(process_expect(mistaken, 1)->err, "not the pinned one");
}

static void c_streams_and_subscribes(void **state)
{
    struct station *station = *state;
    struct flam_grant grant;

    STATION_START(station, "--socket", "flamd.sock", "--trust-loopback", "no");
    run_example(station, 600.0,
                WORDS(C_EXAMPLE, "spool", dive_credentials(station, station->address, &grant)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STATION_TEST(python_streams_and_queries),
        STATION_TEST(python_does_so_with_a_token_and_a_pin),
        STATION_TEST(c_streams_and_subscribes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
