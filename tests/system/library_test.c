/* The blocking calls and subscriptions of libflam-client, against the real daemon. */
#include <signal.h>

#include "tests/support/dive.h"

enum {
    MINUTE = 60 * DIVE_SAMPLES_PER_S
};

static struct flam_client *start(struct station *station)
{
    station_start(station, NULL);
    return dive_client(OPTIONS(.server = station->address));
}

static void solve(struct flam_client *client, size_t first, size_t end)
{
    struct flam_error error;

    dive_send(client, first, end);
    assert_ok(flam_client_wait(client, false, PATIENCE_S, &error), &error);
}

static void a_long_send_is_stored_once(void **state)
{
    struct station *station = *state;
    struct flam_client *client = start(station);
    const size_t count = 80000;
    struct flam_sample *depths = calloc(count, sizeof *depths);
    struct flam_receipt receipt = {0};
    struct flam_error error;

    require(depths != NULL, "out of memory");
    for (size_t i = 0; i < count; i++)
        depths[i] = (struct flam_sample){FLAM_DEPTH, DIVE_START_S + 0.01 * (double)i, {5.0}, 0.0};
    assert_ok(flam_client_send(client, "probe", depths, count, &receipt, &error), &error);
    assert_int_equal(receipt.tally.stored, count);

    depths[1].value[0] = NAN;
    depths[2].value[0] = 6.0;
    depths[3].time_s = 0.0;
    receipt = (struct flam_receipt){0};
    assert_ok(flam_client_send(client, "probe", depths, 4, &receipt, &error), &error);
    assert_memory_equal(&receipt.tally, (&(struct flam_tally){0, 1, 1, 1, 1}),
                        sizeof receipt.tally);
    assert_contains(receipt.problems[0].text, "depth row 1: depth is NaN");

    struct flam_samples page = {0};
    struct flam_span span = {DIVE_START_S, INFINITY};
    size_t found = 0;
    for (bool more = true; more; found += page.count)
        assert_ok(flam_client_samples(client, "probe", &span, &page, &more, &error), &error);
    assert_int_equal(found, count);
    flam_samples_free(&page);
    free(depths);
    flam_client_destroy(client);
}

static void queries_of_any_length_keep_their_order(void **state)
{
    enum {
        COUNT = 9000,
        SPAN_S = 590
    };
    static struct flam_point points[COUNT];
    static struct flam_flow flows[COUNT];
    static struct flam_position positions[COUNT];
    static double times_s[COUNT];
    struct flam_client *client = start(*state);
    struct flam_error error;

    solve(client, 0, 10 * MINUTE);
    for (int i = 0; i < COUNT; i++) {
        times_s[i] = DIVE_START_S + i % SPAN_S;
        points[i] = (struct flam_point){.time_s = NAN, .east_m = i % 7 ? 90 : 1e5, .north_m = 300};
    }
    assert_ok(flam_client_track_at(client, "auv", times_s, COUNT, positions, &error), &error);
    assert_ok(flam_client_flow(client, FLAM_EAST_NORTH, points, COUNT, flows, &error), &error);
    for (int i = 0; i < COUNT; i++) {
        assert_near(positions[i].north_m, i % SPAN_S, 2.0);
        assert_int_equal(flows[i].measured, i % 7 != 0);
    }
    assert_near(flows[1].east_mps, DIVE_CURRENT_MPS, 0.1);

    struct flam_position *all, *thinned;
    size_t all_count, thinned_count;
    assert_ok(flam_client_track(client, "auv", ALL_TIME, 0, &all, &all_count, &error), &error);
    assert_ok(flam_client_track(client, "auv", ALL_TIME, 200, &thinned, &thinned_count, &error),
              &error);
    assert_in_range(thinned_count, 3, 5);
    assert_true(all_count > thinned_count && thinned[0].time_s == all[0].time_s);
    assert_true(thinned[thinned_count - 1].time_s == all[all_count - 1].time_s);
    free(all);
    free(thinned);
    assert_int_equal(flam_client_track(client, "nobody", ALL_TIME, 0, &all, &all_count, &error),
                     FLAM_NOT_FOUND);
    flam_client_destroy(client);
}

static void a_client_outlives_its_daemon(void **state)
{
    struct station *station = *state;
    struct flam_client *client = start(station);
    struct flam_error error;

    dive_send(client, 0, MINUTE);
    station_kill(station);
    station_start(station, NULL);
    assert_int_equal(dive_send(client, 0, MINUTE).duplicate, MINUTE);

    station_stop(station);
    assert_int_equal(flam_client_connect(client, NULL, &error), FLAM_UNAVAILABLE);
    assert_contains(error.text, station->address);
    assert_contains(error.text, "start one with `flamd`");
    flam_client_destroy(client);
}

static void a_frozen_daemon_is_given_up_on(void **state)
{
    struct station *station = *state;
    struct flam_error error;

    station_start(station, NULL);
    kill(station->daemon->pid, SIGSTOP);

    struct flam_client *client = dive_client(OPTIONS(.server = station->address, .timeout_s = 0.2));
    enum flam_code code = flam_client_wait(client, false, INFINITY, &error);
    kill(station->daemon->pid, SIGCONT);
    assert_int_equal(code, FLAM_UNAVAILABLE);
    assert_contains(error.text, "no answer in 0.2 s");
    flam_client_destroy(client);
}

static struct flam_client *subscriber(const struct flam_client_options *options,
                                      struct flam_subscription subscription)
{
    struct flam_client *client = dive_client(options);
    struct flam_error error;

    assert_ok(flam_client_subscribe(client, &subscription, &error), &error);
    return client;
}

/* Takes updates until one has the vehicle at the last of `end` samples; returns how many. */
static int follow_to(struct flam_client *client, size_t end, struct flam_update *update)
{
    double last_s = DIVE_START_S + (double)end / DIVE_SAMPLES_PER_S - 1.0;

    for (int count = 1;; count++) {
        struct flam_error error;

        assert_ok(flam_client_next(client, PATIENCE_S, update, &error), &error);
        if (update->vehicle_count == 1 && update->vehicles[0].position.time_s >= last_s - 0.5)
            return count;
        flam_update_free(update);
    }
}

static void a_subscription_gives_the_position_and_the_current_around_it(void **state)
{
    struct station *station = *state;
    struct flam_client *client = start(station);
    struct flam_client *watcher =
        subscriber(OPTIONS(.server = station->address), (struct flam_subscription){"auv", 1, 50.0});
    struct flam_update update;
    struct flam_error error;

    assert_ok(flam_client_next(watcher, PATIENCE_S, &update, &error), &error);
    assert_int_equal(update.grid_count, 0);
    flam_update_free(&update);

    dive_send(client, 0, 10 * MINUTE);
    follow_to(watcher, 10 * MINUTE, &update);

    const struct flam_position *position = &update.vehicles[0].position;
    assert_near(position->east_m, DIVE_CURRENT_MPS * 599, 2.0);
    assert_int_equal(update.grid_count, 9);
    assert_near(update.grid[2].east_m - position->east_m, 50.0, 1e-6);
    assert_near(update.grid[2].north_m - position->north_m, -50.0, 1e-6);
    assert_near(update.grid[4].flow.east_mps, DIVE_CURRENT_MPS, 0.1);
    flam_update_free(&update);
    flam_client_destroy(watcher);
    flam_client_destroy(client);
}

static void a_slow_subscriber_gets_the_newest(void **state)
{
    const int solutions = 8;
    struct station *station = *state;
    struct flam_client *client = start(station);
    struct flam_client *watcher =
        subscriber(OPTIONS(.server = station->address),
                   (struct flam_subscription){"auv", FLAM_MAX_GRID_REACH, 0.0});
    struct flam_update update;
    struct flam_error error;

    assert_ok(flam_client_next(watcher, PATIENCE_S, &update, &error), &error);
    flam_update_free(&update);
    for (int i = 0; i < solutions; i++)
        solve(client, i * MINUTE, (i + 1) * MINUTE);

    /* The answer comes behind whatever updates were already on their way. */
    assert_ok(flam_client_wait(watcher, false, PATIENCE_S, &error), &error);
    assert_in_range(follow_to(watcher, solutions * MINUTE, &update), 1, 3);
    flam_update_free(&update);
    flam_client_destroy(watcher);
    flam_client_destroy(client);
}

static void a_subscription_resumes_after_a_restart(void **state)
{
    struct station *station = *state;
    struct flam_client *client = start(station);
    struct flam_client *watcher =
        subscriber(OPTIONS(.server = station->address), (struct flam_subscription){0});
    struct flam_update update;
    struct flam_error error;

    solve(client, 0, MINUTE);
    follow_to(watcher, MINUTE, &update);
    flam_update_free(&update);

    station_kill(station);
    while (flam_client_next(watcher, PATIENCE_S, &update, &error) == FLAM_OK)
        flam_update_free(&update);
    assert_int_equal(error.code, FLAM_UNAVAILABLE);

    station_start(station, NULL);
    dive_send(client, MINUTE, 2 * MINUTE);
    follow_to(watcher, 2 * MINUTE, &update);
    assert_int_equal(update.grid_count, 0);
    flam_update_free(&update);
    flam_client_destroy(watcher);
    flam_client_destroy(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STATION_TEST(a_long_send_is_stored_once),
        STATION_TEST(queries_of_any_length_keep_their_order),
        STATION_TEST(a_client_outlives_its_daemon),
        STATION_TEST(a_frozen_daemon_is_given_up_on),
        STATION_TEST(a_subscription_gives_the_position_and_the_current_around_it),
        STATION_TEST(a_slow_subscriber_gets_the_newest),
        STATION_TEST(a_subscription_resumes_after_a_restart),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
