/* Writes the files that readers_test.py opens with xarray and an XML parser. */
#include "tests/support/station.h"
#include "tests/unit/export/eddy.h"

static void write_file(struct station *station, const struct eddy *eddy,
                       enum export_subject subject, const char *name)
{
    struct export_request request = export_request_for(subject);
    struct flam_error error;

    request.title = "Leg <2> & \"3\"";
    assert_ok(export_to_path(&eddy->source, &request, station_path(station, name), &error), &error);
}

static void test_other_programs_read_the_files(void **state)
{
    struct station *station = *state;
    struct eddy eddy;

    eddy_init(&eddy, 36.8, -121.95);
    eddy.names[1] = "<b>Tāwhiri</b> & 'co'";
    write_file(station, &eddy, EXPORT_MAP, "steady.nc");
    write_file(station, &eddy, EXPORT_MAP, "chart.svg");
    write_file(station, &eddy, EXPORT_TRACKS, "tracks.nc");
    write_file(station, &eddy, EXPORT_TRACKS, "tracks.GPX");

    eddy_init(&eddy, -16.8, -179.999);
    eddy.source.tidal = true;
    write_file(station, &eddy, EXPORT_MAP, "dateline.nc");
    write_file(station, &eddy, EXPORT_TRACKS, "dateline.svg");

    eddy_init(&eddy, NAN, NAN);
    write_file(station, &eddy, EXPORT_MAP, "tank.nc");
    write_file(station, &eddy, EXPORT_MAP, "tank.svg");
    write_file(station, &eddy, EXPORT_TRACKS, "tank-tracks.nc");

    /* Debian's own Python, which has Debian's xarray. */
    process_expect(station_spawn(station, WORDS("/usr/bin/python3", "-I", READERS_SCRIPT)), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {STATION_TEST(test_other_programs_read_the_files)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
