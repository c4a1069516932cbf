/*
 * The daemon dies at random moments while a fleet streams to it, and loses nothing that it
 * acknowledged. The optional arguments are the number of deaths in each test, and a seed.
 */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "src/base/array.h"
#include "src/base/random.h"
#include "tests/support/faulty_sync.h"
#include "tests/support/load.h"

enum {
    VEHICLES = 4,
    SHORT_RUN_DEATHS = 6,
    LONGEST_LIFE_US = 120000, /* from when every vehicle is streaming */
    LONGEST_START_US = 60000,
    GLANCE_US = 1000,
    /* After every so many deaths, the daemon is also killed as it recovers. */
    RECOVERY_KILL_PERIOD = 4,
};

static const double SOLVE_DEADLINE_S = 1800.0;

/* Snapshots are frequent, so that deaths fall among them too. */
#define DAEMON_FLAGS "--snapshot-every", "1s"

struct plan {
    unsigned long deaths;
    unsigned long seed;
};

struct streamer {
    struct load load;
    struct flam_random random;
    pthread_t thread;
    atomic_bool settled; /* it has had an acknowledgement in this life, or never will */
    struct flam_error error;
};

static void *stream(void *argument)
{
    struct streamer *streamer = argument;

    while (load_send(&streamer->load, flam_random_uniform(&streamer->random, 0.2, 3.0),
                     &streamer->error) == FLAM_OK)
        streamer->settled = true;
    streamer->settled = true;
    return NULL;
}

static void kill_under_load(struct station *station, struct streamer *fleet, useconds_t life_us)
{
    size_t before[VEHICLES];

    for (int v = 0; v < VEHICLES; v++) {
        before[v] = fleet[v].load.acknowledged;
        fleet[v].settled = false;
        assert_int_equal(pthread_create(&fleet[v].thread, NULL, stream, &fleet[v]), 0);
    }
    for (int v = 0; v < VEHICLES; v++) {
        while (!fleet[v].settled)
            usleep(GLANCE_US);
    }
    usleep(life_us);
    station_kill(station);
    for (int v = 0; v < VEHICLES; v++)
        pthread_join(fleet[v].thread, NULL);
    for (int v = 0; v < VEHICLES; v++) {
        require(fleet[v].error.code == FLAM_UNAVAILABLE && fleet[v].load.acknowledged > before[v],
                "%s: %s", fleet[v].load.name, fleet[v].error.text);
    }
}

static void kill_during_recovery(struct station *station, useconds_t life_us)
{
    station->daemon = station_spawn(
        station, WORDS("flamd", "--db", "flam.db", "--listen", station->address, DAEMON_FLAGS));
    usleep(life_us);
    station_kill(station);
}

/* Takes the files back to what was synced, and leaves that record in place for the next cut. */
static void lose_what_was_not_synced(struct station *station)
{
    const char *const files[] = {"flam.db", "flam.db-wal"};

    for (size_t i = 0; i < COUNT_OF(files); i++) {
        const char *synced = station_format(station, "%s" SYNCED_SUFFIX, files[i]);

        process_expect(station_spawn(station, WORDS("cp", synced, files[i])), 0);
    }
    assert_int_equal(unlink(station_path(station, "flam.db-shm")), 0);
}

/* Once the rest is sent, the station holds exactly what the fleet measured, and solves it. */
static size_t finish(struct streamer *fleet)
{
    struct flam_status status;
    struct flam_error error;
    size_t total = 0;

    for (int v = 0; v < VEHICLES; v++) {
        load_audit(&fleet[v].load);
        assert_ok(load_send(&fleet[v].load, 0.0, &error), &error);
        assert_int_equal(load_audit(&fleet[v].load), fleet[v].load.sent.count);
        total += fleet[v].load.sent.count;
    }
    assert_ok(flam_client_wait(fleet->load.client, false, SOLVE_DEADLINE_S, &error), &error);
    assert_ok(flam_client_status(fleet->load.client, NULL, &status, &error), &error);
    assert_int_equal(status.vehicle_count, VEHICLES);
    assert_string_equal(status.solver.error, "");
    for (int v = 0; v < VEHICLES; v++) {
        assert_true(status.vehicles[v].report.located);
        assert_near(status.vehicles[v].report.position.time_s, status.vehicles[v].last_s, 1.0);
    }
    flam_status_free(&status);
    return total;
}

static void die_often(struct station *station, const struct plan *plan, bool cut_power)
{
    struct flam_random random = flam_random_seed(plan->seed);
    struct streamer fleet[VEHICLES];

    for (uint32_t v = 0; v < VEHICLES; v++) {
        load_open(&fleet[v].load, station, v + 1);
        fleet[v].random = flam_random_seed(flam_random_next(&random));
    }
    STATION_START(station, DAEMON_FLAGS);
    for (unsigned long death = 1; death <= plan->deaths; death++) {
        kill_under_load(station, fleet, (useconds_t)flam_random_below(&random, LONGEST_LIFE_US));
        if (death % RECOVERY_KILL_PERIOD == 0)
            kill_during_recovery(station, (useconds_t)flam_random_below(&random, LONGEST_START_US));
        if (cut_power)
            lose_what_was_not_synced(station);
        STATION_START(station, DAEMON_FLAGS);
        load_check_database(station_path(station, "flam.db"));
    }
    print_message("%lu deaths with seed %lu: all %zu samples are there, once each\n", plan->deaths,
                  plan->seed, finish(fleet));
    for (int v = 0; v < VEHICLES; v++)
        load_close(&fleet[v].load);
}

struct fixture {
    struct plan plan;
    void *station;
};

static int set_up(void **state)
{
    return station_setup(&((struct fixture *)*state)->station);
}

static int tear_down(void **state)
{
    return station_teardown(&((struct fixture *)*state)->station);
}

static void sigkill_loses_nothing_acknowledged(void **state)
{
    struct fixture *fixture = *state;

    die_often(fixture->station, &fixture->plan, false);
}

/* A kill leaves the kernel's cache, and so would hide an acknowledgement sent before its sync. */
static void a_power_cut_loses_nothing_acknowledged(void **state)
{
    static const char *const environment[] = {FAULTY_SYNC_ENVIRONMENT, NULL};
    struct fixture *fixture = *state;
    struct station *station = fixture->station;

    station->environment = environment;
    die_often(station, &fixture->plan, true);
}

int main(int argc, char **argv)
{
    struct fixture fixture = {.plan = {.deaths = SHORT_RUN_DEATHS, .seed = 1}};

    if (argc > 1)
        fixture.plan.deaths = strtoul(argv[1], NULL, 0);
    if (argc > 2)
        fixture.plan.seed = strtoul(argv[2], NULL, 0);

    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate_setup_teardown(sigkill_loses_nothing_acknowledged, set_up,
                                                 tear_down, &fixture),
        cmocka_unit_test_prestate_setup_teardown(a_power_cut_loses_nothing_acknowledged, set_up,
                                                 tear_down, &fixture),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
