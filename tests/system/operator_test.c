/* The operator's commands: exclude, token, backup and export. */
#include <stdio.h>
#include <sys/stat.h>

#include "tests/support/sheet.h"
#include "tests/system/voyage.h"

static void assert_private(struct station *station, const char *name)
{
    struct stat about;

    assert_int_equal(stat(station_path(station, name), &about), 0);
    assert_int_equal(about.st_mode & ACCESSPERMS, S_IRUSR | S_IWUSR);
}

static void test_excluding_is_reversible_and_deletes_nothing(void **state)
{
    station_start(*state, NULL);
    voyage_send(*state, VOYAGE_AT_SEA, "auv");
    const char *before = FLAM(*state, "track", "--csv")->out;

    FLAM(*state, "exclude", "auv", "--from", "1700000300");
    FLAM(*state, "wait", "--refined");
    assert_contains(FLAM(*state, "status", "auv")->out, "from 2023-11-14 22:18:20 UTC on");
    assert_int_equal(voyage_count(*state, "auv", "excluded"), VOYAGE_SAMPLES / 2);
    assert_int_equal(sheet_rows(FLAM(*state, "track", "--csv", "--from", "1700000300")->out), 0);

    FLAM(*state, "exclude", "auv");
    FLAM(*state, "wait", "--refined");
    assert_contains(FLAM_EXITS(*state, 1, "track", "auv")->err, "it is excluded");
    assert_contains(FLAM(*state, "flow", "36.8", "-121.95")->out, "Nobody has measured");

    FLAM(*state, "exclude", "auv", "--undo");
    FLAM(*state, "wait", "--refined");
    assert_string_equal(FLAM(*state, "track", "--csv")->out, before);
    assert_contains(FLAM_EXITS(*state, 1, "exclude", "nobody")->err, "nobody");
}

static void test_a_token_admits_its_vehicle_until_it_is_revoked(void **state)
{
    struct station *station = *state;
    const char *socket = station_path(station, "flamd.sock");

    STATION_START(station, "--trust-loopback", "no", "--socket", socket);
    station_write(station, "dive-7.csv", "time,depth\n1700000000,1\n");
    station_write(station, "both.csv", "time,vehicle,depth\n1700000001,other,1\n");
    FLAM_EXITS(station, 1, "send", "dive-7.csv");
    FLAM_EXITS(station, 1, "send", "dive-7.csv", "--follow");

    /* A path that cannot be written uses up no name. */
    FLAM_EXITS(station, 1, "token", "add", "auv", "-o", "no/auv.flam", "--server", socket);
    FLAM(station, "token", "add", "auv", "-o", "auv.flam", "--server", socket, "--address",
         "127.0.0.1");
    assert_private(station, "auv.flam");
    FLAM(station, "send", "dive-7.csv", "--credentials", "auv.flam");
    assert_contains(FLAM_EXITS(station, 1, "send", "both.csv", "--credentials", "auv.flam")->err,
                    "only as auv");
    assert_string_equal(FLAM(station, "status", "--names", "--server", socket)->out, "auv\n");

    const char *secret =
        FLAM(station, "token", "add", "desk", "--role", "reader", "--server", socket)->out;
    const char *list = FLAM(station, "token", "list", "--server", socket)->out;
    assert_int_equal(strcspn(secret, " \n"), strlen(secret) - 1);
    assert_contains(list, "auv    vehicle  auv");
    assert_contains(list, "desk   reader   -");

    struct process *watcher = FLAM_SPAWN(station, "watch", "--credentials", "auv.flam");
    process_await(watcher, "auv");
    FLAM(station, "token", "revoke", "auv", "--server", socket);
    process_expect(watcher, 1);
    assert_null(strstr(FLAM(station, "token", "list", "--json", "--server", socket)->out, "auv"));
}

static void test_a_bare_token_names_its_vehicle(void **state)
{
    struct station *station = *state;

    station_start(station, NULL);
    station_write(station, "auv.token", FLAM(station, "token", "add", "auv")->out);
    station_write(station, "nav.csv", "time,depth\n1700000000,1\n");
    FLAM(station, "send", "nav.csv", "--token-file", "auv.token");

    struct process *follower = FLAM_SPAWN(station, "send", "--follow", "--token-file", "auv.token");
    process_feed(follower, "time,depth\n1700000001,1\n");
    process_expect(follower, 0);
    assert_int_equal(voyage_count(station, "auv", "samples"), 2);
}

static void test_a_daemon_runs_from_a_backup(void **state)
{
    station_start(*state, NULL);
    voyage_send(*state, VOYAGE_AT_SEA, "auv");
    FLAM(*state, "backup", "copy.db");
    assert_private(*state, "copy.db");
    assert_contains(FLAM_EXITS(*state, 1, "backup", "flam.db")->err, "in use");
    FLAM(*state, "send", "auv.csv", "--vehicle", "later");
    station_stop(*state);

    assert_int_equal(rename(station_path(*state, "copy.db"), station_path(*state, "flam.db")), 0);
    station_start(*state, NULL);
    FLAM(*state, "wait");
    assert_string_equal(FLAM(*state, "status", "--names")->out, "auv\n");
    assert_int_equal(voyage_count(*state, "auv", "samples"), VOYAGE_SAMPLES);
}

static void test_exported_logs_are_the_stored_samples(void **state)
{
    station_start(*state, NULL);
    voyage_send(*state, VOYAGE_AT_SEA, "auv");
    FLAM(*state, "send", "auv.csv", "--vehicle", "../=x");

    /* Any other name or value would be stored anew, or conflict. */
    FLAM(*state, "export", "-o", "all.csv");
    FLAM(*state, "export", "-o", "logs");
    assert_string_equal(FLAM(*state, "send", "all.csv", "logs/auv.csv", "logs/%2E.%2F=x.csv")->out,
                        "Stored 0 samples; 7,240 already there.\n");

    const char *part = FLAM(*state, "export", "auv", "--from", "1700000590")->out;
    assert_int_equal(sheet_rows(part), 10);
    assert_string_equal(FLAM_EXITS(*state, 1, "export", "nobody")->out, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STATION_TEST(test_excluding_is_reversible_and_deletes_nothing),
        STATION_TEST(test_a_token_admits_its_vehicle_until_it_is_revoked),
        STATION_TEST(test_a_bare_token_names_its_vehicle),
        STATION_TEST(test_a_daemon_runs_from_a_backup),
        STATION_TEST(test_exported_logs_are_the_stored_samples),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
