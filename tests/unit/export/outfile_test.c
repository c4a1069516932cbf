/* Files are written whole or not at all. */
#include "client/export/outfile.h"

#include <dirent.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "src/base/array.h"
#include "src/base/error.h"
#include "tests/support/station.h"
#include "tests/unit/export/eddy.h"

static int count_files(const struct station *station)
{
    DIR *folder = opendir(station->folder);
    int count = -2; /* "." and ".." */

    require(folder != NULL, "cannot list the folder");
    while (readdir(folder) != NULL)
        count++;
    closedir(folder);
    return count;
}

static mode_t mode_of(struct station *station, const char *name)
{
    struct stat about;

    assert_int_equal(stat(station_path(station, name), &about), 0);
    return about.st_mode & ACCESSPERMS;
}

static void test_the_old_file_stays_until_the_new_is_whole(void **state)
{
    struct station *station = *state;
    const char *path = station_path(station, "map.csv");
    struct flam_error error;
    struct outfile file;

    station_write(station, "map.csv", "old");
    assert_ok(outfile_open(&file, path, &error), &error);
    fputs("half", file.stream);
    fflush(file.stream);
    assert_string_equal(station_read(station, "map.csv"), "old");
    assert_int_equal(outfile_close(&file, FAIL(&error, FLAM_UNAVAILABLE, "gone"), &error),
                     FLAM_UNAVAILABLE);
    assert_string_equal(station_read(station, "map.csv"), "old");

    assert_ok(outfile_open(&file, path, &error), &error);
    fputs("new", file.stream);
    assert_ok(outfile_close(&file, FLAM_OK, &error), &error);
    assert_string_equal(station_read(station, "map.csv"), "new");
    assert_int_equal(count_files(station), 1);
}

static void test_a_failed_write_leaves_nothing_in_any_format(void **state)
{
    static const char *const NAMES[] = {"a.nc", "a.csv", "a.geojson", "a.gpx", "a.svg"};
    struct station *station = *state;
    struct export_request request = export_request_for(EXPORT_TRACKS);
    struct rlimit usual;
    struct eddy eddy;

    eddy_init(&eddy, 36.8, -121.95);
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &usual);
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        struct flam_error error;

        setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
        enum flam_code code =
            export_to_path(&eddy.source, &request, station_path(station, NAMES[i]), &error);
        setrlimit(RLIMIT_FSIZE, &usual);
        assert_int_equal(code, FLAM_IO);
        assert_contains(error.text, station_format(station, "%s: File too large", NAMES[i]));
        assert_int_equal(count_files(station), 0);
    }
}

static void test_links_and_modes_are_kept_and_secrets_are_private(void **state)
{
    struct station *station = *state;
    struct flam_error error;
    struct outfile file;

    station_write(station, "real", "old");
    assert_int_equal(chmod(station_path(station, "real"), 0664), 0);
    assert_int_equal(symlink("real", station_path(station, "link")), 0);
    assert_ok(outfile_open(&file, station_path(station, "link"), &error), &error);
    fputs("new", file.stream);
    assert_ok(outfile_close(&file, FLAM_OK, &error), &error);
    assert_string_equal(station_read(station, "real"), "new");
    assert_int_equal(mode_of(station, "real"), 0664);

    assert_ok(outfile_open_private(&file, station_path(station, "real"), &error), &error);
    assert_ok(outfile_close(&file, FLAM_OK, &error), &error);
    assert_int_equal(mode_of(station, "real"), 0600);
}

static void test_a_path_that_cannot_be_written_is_named(void **state)
{
    struct station *station = *state;
    struct flam_error error;
    struct outfile file;

    assert_int_equal(outfile_open(&file, station_path(station, "a/b/map.nc"), &error), FLAM_IO);
    assert_contains(error.text, "a/b/map.nc: No such file or directory");
    assert_ok(outfile_make_folder(station_path(station, "a/b"), &error), &error);
    assert_int_equal(outfile_open(&file, station_path(station, "a/b"), &error), FLAM_IO);
    assert_contains(error.text, "a/b: Is a directory");

    station_write(station, "plain", "");
    assert_int_equal(outfile_make_folder(station_path(station, "plain"), &error), FLAM_IO);
    assert_contains(error.text, "plain is not a folder");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STATION_TEST(test_the_old_file_stays_until_the_new_is_whole),
        STATION_TEST(test_a_failed_write_leaves_nothing_in_any_format),
        STATION_TEST(test_links_and_modes_are_kept_and_secrets_are_private),
        STATION_TEST(test_a_path_that_cannot_be_written_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
