#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/lib/file.h"
#include "client/lib/spool.h"
#include "proto/message.h"
#include "tests/support/station.h"

static void open_spool(struct spool *spool, const char *path)
{
    struct flam_error error;

    assert_ok(spool_open(spool, path, &error), &error);
}

/* A record is told from the others by its number of samples. */
static enum flam_code append(struct spool *spool, uint32_t number, size_t padding,
                             struct flam_error *error)
{
    static const uint8_t ZEROS[1 << 16];
    Flam__Hello message = {MESSAGE_OF(hello), .version = number,
                           .token = {padding, (uint8_t *)ZEROS}};

    return spool_append(spool, &message.base, number, error);
}

static uint32_t release_first(struct spool *spool)
{
    struct frame_bytes message = {0};
    struct spool_entry entry;
    struct flam_error error;

    assert_ok(spool_read(spool, spool->head, &message, &entry, &error), &error);
    if (message.count > 0)
        assert_int_equal(message.items[1], entry.samples);
    assert_ok(spool_release(spool, &entry, &error), &error);
    free(message.items);
    return entry.samples;
}

/* Empties the spool, and returns the numbers of its records as decimal digits. */
static uint64_t drain(struct spool *spool)
{
    uint64_t digits = 0;

    while (spool->head < spool->end) {
        uint32_t number = release_first(spool);

        digits = number > 0 ? digits * 10 + number : digits;
    }
    assert_int_equal(spool->samples, 0);
    return digits;
}

/* Makes the file anew with records 1 to 3. ends[n] is the offset after record n. */
static void make_three(const char *path, uint64_t ends[4])
{
    struct spool spool;
    struct flam_error error;

    open_spool(&spool, path);
    drain(&spool);
    ends[0] = spool.end;
    for (uint32_t number = 1; number <= 3; number++) {
        assert_ok(append(&spool, number, 4, &error), &error);
        ends[number] = spool.end;
    }
    spool_close(&spool);
}

static struct stat file_status(const char *path)
{
    struct stat status;

    assert_int_equal(stat(path, &status), 0);
    return status;
}

static void what_is_not_released_is_there_next_time(void **state)
{
    const char *path = station_path(*state, "spool");
    struct spool spool;
    uint64_t ends[4];

    make_three(path, ends);
    open_spool(&spool, path);
    assert_int_equal(release_first(&spool), 1);
    spool_close(&spool);

    open_spool(&spool, path);
    assert_int_equal(spool.samples, 2 + 3);
    assert_int_equal(drain(&spool), 23);
    assert_int_equal(spool.damaged_bytes, 0);
    spool_close(&spool);
    assert_int_equal(file_status(path).st_size, ends[0]);
    assert_int_equal(file_status(path).st_mode & 0777, 0600);
}

static void a_crash_at_any_byte_loses_only_the_torn_record(void **state)
{
    const char *path = station_path(*state, "spool");
    struct flam_error error;
    uint64_t ends[4];

    make_three(path, ends);
    for (uint64_t size = ends[2]; size < ends[3]; size++) {
        struct spool spool;

        make_three(path, ends);
        assert_int_equal(truncate(path, (off_t)size), 0);
        open_spool(&spool, path);
        assert_ok(append(&spool, 4, 4, &error), &error);
        assert_int_equal(drain(&spool), 124);
        assert_int_equal(spool.damaged_bytes, size - ends[2]);
        spool_close(&spool);
    }
}

static void damage_to_any_byte_loses_at_most_its_record(void **state)
{
    const char *path = station_path(*state, "spool");
    const uint64_t magic_bytes = 8;
    uint64_t ends[4];

    make_three(path, ends);
    for (uint64_t at = magic_bytes; at < ends[3]; at++) {
        struct spool spool;
        uint8_t byte;

        make_three(path, ends);

        int fd = open(path, O_RDWR);
        require(file_read_at(fd, at, &byte, 1), "cannot read the spool");
        byte ^= 0x20;
        assert_true(file_write_at(fd, at, &byte, 1));
        close(fd);

        open_spool(&spool, path);
        assert_int_equal(drain(&spool), at < ends[0]   ? 123
                                        : at < ends[1] ? 23
                                        : at < ends[2] ? 13
                                                       : 12);
        spool_close(&spool);
    }
}

static void a_crash_while_emptying_leaves_it_usable(void **state)
{
    const char *path = station_path(*state, "spool");
    struct flam_error error;
    struct spool spool;
    uint64_t ends[4];

    make_three(path, ends);
    open_spool(&spool, path);
    release_first(&spool);
    spool_close(&spool);
    assert_int_equal(truncate(path, (off_t)ends[0]), 0);

    open_spool(&spool, path);
    assert_ok(append(&spool, 4, 100, &error), &error);
    spool_close(&spool);
    open_spool(&spool, path);
    assert_int_equal(drain(&spool), 4);
    spool_close(&spool);
}

static void a_failed_write_is_reported_and_mended(void **state)
{
    const char *path = station_path(*state, "spool");
    struct flam_error error;
    struct rlimit usual;
    struct spool spool;
    uint64_t ends[4];

    make_three(path, ends);
    open_spool(&spool, path);
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &usual);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){ends[3] + 50, usual.rlim_max});
    enum flam_code code = append(&spool, 4, 100, &error);
    setrlimit(RLIMIT_FSIZE, &usual);

    assert_int_equal(code, FLAM_IO);
    assert_contains(error.text, path);
    assert_ok(append(&spool, 5, 100, &error), &error);
    assert_int_equal(drain(&spool), 1235);
    spool_close(&spool);
}

static void a_spool_that_never_empties_stays_small(void **state)
{
    struct flam_error error;
    struct spool spool;
    struct stat status;

    (void)state;
    open_spool(&spool, NULL);
    assert_ok(append(&spool, 1, 0, &error), &error);
    for (uint32_t number = 2; number < 120; number++) {
        assert_ok(append(&spool, number, 60000, &error), &error);
        assert_int_equal(release_first(&spool), number - 1);
    }
    assert_int_equal(fstat(spool.fd, &status), 0);
    assert_in_range(status.st_blocks * 512, 1, status.st_size / 2);
    spool_close(&spool);
}

static void assert_refused(const char *path, const char *text)
{
    struct flam_error error;
    struct spool spool;

    assert_int_not_equal(spool_open(&spool, path, &error), FLAM_OK);
    assert_contains(error.text, text);
    spool_close(&spool);
}

static void a_foreign_or_busy_file_is_left_alone(void **state)
{
    static const char LOG[] = "time,lat,lon\n1700000000,36.8,-121.95\n";
    struct spool spool;

    station_write(*state, "log.csv", LOG);
    assert_refused(station_path(*state, "log.csv"), "is not a flam spool");
    assert_string_equal(station_read(*state, "log.csv"), LOG);
    assert_refused(station_path(*state, "missing/spool"), "No such file");

    open_spool(&spool, station_path(*state, "spool"));
    assert_refused(spool.path, "another sender");
    spool_close(&spool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STATION_TEST(what_is_not_released_is_there_next_time),
        STATION_TEST(a_crash_at_any_byte_loses_only_the_torn_record),
        STATION_TEST(damage_to_any_byte_loses_at_most_its_record),
        STATION_TEST(a_crash_while_emptying_leaves_it_usable),
        STATION_TEST(a_failed_write_is_reported_and_mended),
        cmocka_unit_test(a_spool_that_never_empties_stays_small),
        STATION_TEST(a_foreign_or_busy_file_is_left_alone),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
