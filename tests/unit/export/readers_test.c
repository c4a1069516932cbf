/* Writes the files that readers_test.py opens with xarray and an XML parser. */
#include "tests/support/station.h"
#include "tests/unit/export/sea.h"

static void write_file(struct station *station, const struct sea *sea, enum export_subject subject,
                       const char *name)
{
    struct export_request request = export_request_for(subject);
    struct flam_error error;

    request.title = "Leg <2> & \"3\"";
    assert_ok(export_to_path(&sea->source, &request, station_path(station, name), &error), &error);
}

static void test_other_programs_read_the_files(void **state)
{
    struct station *station = *state;
    struct sea sea;

    sea_init(&sea, 36.8, -121.95);
    sea.names[1] = "<b>Tāwhiri</b> & 'co'";
    write_file(station, &sea, EXPORT_MAP, "steady.nc");
    write_file(station, &sea, EXPORT_MAP, "chart.svg");
    write_file(station, &sea, EXPORT_TRACKS, "tracks.nc");
    write_file(station, &sea, EXPORT_TRACKS, "tracks.GPX");

    sea_init(&sea, -16.8, -179.999);
    sea.source.tidal = true;
    write_file(station, &sea, EXPORT_MAP, "dateline.nc");
    write_file(station, &sea, EXPORT_TRACKS, "dateline.svg");

    sea_init(&sea, NAN, NAN);
    write_file(station, &sea, EXPORT_MAP, "tank.nc");
    write_file(station, &sea, EXPORT_MAP, "tank.svg");
    write_file(station, &sea, EXPORT_TRACKS, "tank-tracks.nc");

    /* Debian's own Python, which has Debian's xarray. */
    process_expect(station_spawn(station, WORDS("/usr/bin/python3", "-I", READERS_SCRIPT)), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {STATION_TEST(test_other_programs_read_the_files)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
