/* A flam_sender on bad links, against the real daemon. */
#include <poll.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/dive.h"
#include "tests/support/proxy.h"

static struct flam_sender_state state_of(struct flam_sender *sender)
{
    struct flam_sender_state state;

    flam_sender_state(sender, &state);
    return state;
}

#define AWAIT(condition)                                                 \
    for (int waited_ms = 0; !(condition); waited_ms += 10) {             \
        require(waited_ms < 1000 * PATIENCE_S, "never: %s", #condition); \
        poll(NULL, 0, 10);                                               \
    }

static void flush(struct flam_sender *sender)
{
    struct flam_error error;

    assert_ok(flam_sender_flush(sender, PATIENCE_S, &error), &error);
    assert_int_equal(state_of(sender).waiting, 0);
}

static void it_resumes_after_the_daemon_is_killed(void **state)
{
    struct station *station = *state;
    const struct flam_client_options options = {.server = station->address};
    struct flam_error error;

    station_start(station, NULL);

    struct flam_sender *sender = dive_sender(&options, NULL, false);
    dive_add(sender, 0, 300);
    flush(sender);
    dive_add(sender, 300, 600);
    station_kill(station);
    dive_add(sender, 600, 900);
    AWAIT(state_of(sender).trouble.code == FLAM_UNAVAILABLE);
    assert_int_equal(flam_sender_flush(sender, 0.0, &error), FLAM_NOT_READY);
    assert_contains(error.text, "samples are still waiting: ");

    station_start(station, NULL);
    flush(sender);
    assert_int_equal(state_of(sender).trouble.code, FLAM_OK);
    assert_int_equal(state_of(sender).connections, 2);
    flam_sender_destroy(sender);
    dive_assert_stored(&options, 900);
}

static void a_spool_file_outlives_a_killed_vehicle(void **state)
{
    struct station *station = *state;
    const struct flam_client_options options = {.server = station->address};
    const struct flam_sender_options spool = {.spool_path = station_path(station, "spool")};
    struct flam_sample *samples = dive_samples(0, 3000);
    struct flam_sender *sender;
    struct flam_error error;
    int status;

    pid_t vehicle = fork();
    if (vehicle == 0) {
        if (flam_sender_create(&options, &spool, &sender, &error) == FLAM_OK &&
            flam_sender_add(sender, "auv", samples, 3000, &error) == FLAM_OK)
            raise(SIGKILL);
        _exit(1);
    }
    free(samples);
    assert_int_equal(waitpid(vehicle, &status, 0), vehicle);
    assert_true(WIFSIGNALED(status));

    sender = dive_sender(&options, spool.spool_path, false);
    assert_int_equal(state_of(sender).waiting, 3000);
    station_start(station, NULL);
    flush(sender);
    assert_int_equal(state_of(sender).receipt.tally.stored, 3000);
    flam_sender_destroy(sender);
    dive_assert_stored(&options, 3000);
}

/* Spools one sample, has it cut after so many bytes, and sends what is left on a perfect link. */
static bool gets_through(struct station *station, struct proxy *proxy, struct proxy_fault fault,
                         size_t number)
{
    const char *spool = station_path(station, "spool");
    struct flam_sample *sample = dive_samples(number, number + 1);
    struct flam_error error;

    proxy_set_fault(proxy, fault);

    struct flam_sender *sender = dive_sender(OPTIONS(.server = proxy_address(proxy)), spool, true);
    enum flam_code code = flam_sender_add(sender, "auv", sample, 1, &error);
    if (code == FLAM_OK)
        code = flam_sender_flush(sender, PATIENCE_S, &error);
    require(code == FLAM_OK || code == FLAM_UNAVAILABLE, "%s", error.text);
    flam_sender_destroy(sender);
    free(sample);

    sender = dive_sender(OPTIONS(.server = station->address), spool, true);
    flush(sender);
    flam_sender_destroy(sender);
    return code == FLAM_OK;
}

static void a_cut_at_any_byte_loses_nothing(void **state)
{
    struct station *station = *state;
    size_t sent = 0;

    station_start(station, NULL);

    struct proxy *proxy = proxy_start(station->port);
    for (enum proxy_way way = PROXY_UP; way <= PROXY_DOWN; way++) {
        struct proxy_fault fault = {.cuts = true, .way = way};

        while (!gets_through(station, proxy, fault, sent++))
            assert_in_range(++fault.after_bytes, 1, 200);
        assert_in_range(fault.after_bytes, 30, 200);
    }
    proxy_stop(proxy);
    dive_assert_stored(OPTIONS(.server = station->address), sent);
}

static void a_backlog_crosses_a_link_that_keeps_breaking(void **state)
{
    struct station *station = *state;
    struct flam_grant grant;

    STATION_START(station, "--socket", "flamd.sock", "--trust-loopback", "no");

    struct proxy *proxy = proxy_start(station->port);
    const char *credentials = dive_credentials(station, proxy_address(proxy), &grant);

    /* Enough for a TLS handshake and some of the receipts. */
    proxy_set_fault(proxy,
                    (struct proxy_fault){.cuts = true, .way = PROXY_DOWN, .after_bytes = 2001});

    struct flam_sender *sender = dive_sender(OPTIONS(.credentials_path = credentials), NULL, false);
    for (size_t first = 0; first < 1800; first += DIVE_SAMPLES_PER_S)
        dive_add(sender, first, first + DIVE_SAMPLES_PER_S);
    flush(sender);
    assert_true(state_of(sender).connections >= 3);
    flam_sender_destroy(sender);
    proxy_stop(proxy);
    dive_assert_stored(OPTIONS(.credentials_path = credentials, .server = station->address), 1800);
}

static void heartbeats_find_a_link_that_has_gone_silent(void **state)
{
    struct station *station = *state;

    station_start(station, NULL);

    /* The hello and two or three heartbeats get through. */
    struct proxy *proxy = proxy_start(station->port);
    proxy_set_fault(proxy, (struct proxy_fault){.cuts = true, .after_bytes = 30, .silently = true});

    struct flam_sender *sender =
        dive_sender(OPTIONS(.server = proxy_address(proxy), .timeout_s = 0.5), NULL, false);
    AWAIT(state_of(sender).connections >= 2);
    proxy_set_fault(proxy, (struct proxy_fault){0});
    dive_add(sender, 0, 300);
    flush(sender);
    flam_sender_destroy(sender);
    proxy_stop(proxy);
    dive_assert_stored(OPTIONS(.server = station->address), 300);
}

static void heartbeats_keep_an_idle_link_open(void **state)
{
    struct station *station = *state;
    struct flam_error error;

    STATION_START(station, "--idle-timeout", "3");

    const struct flam_client_options options = {.server = station->address};
    struct flam_sender *sender = dive_sender(&options, NULL, true);
    AWAIT(state_of(sender).connected);

    /* A client sends no heartbeats between calls, so its end shows that the time has passed. */
    struct flam_client *client = dive_client(&options);
    assert_ok(flam_client_connect(client, NULL, &error), &error);
    process_await(station->daemon, "idle-timeout");
    dive_add(sender, 0, 30);
    flush(sender);
    assert_int_equal(dive_send(client, 0, 30).duplicate, 30);
    flam_client_destroy(client);
    flam_sender_destroy(sender);
}

static void a_slow_link_is_not_taken_for_a_dead_one(void **state)
{
    struct station *station = *state;

    station_start(station, NULL);

    /* The one batch takes nearly three timeouts to cross. */
    struct proxy *proxy = proxy_start(station->port);
    proxy_set_fault(proxy, (struct proxy_fault){.bytes_per_s = 16000});

    struct flam_sender *sender =
        dive_sender(OPTIONS(.server = proxy_address(proxy), .timeout_s = 1.0), NULL, false);
    dive_add(sender, 0, 1800);
    flush(sender);
    flam_sender_destroy(sender);
    proxy_stop(proxy);
}

static void a_refused_token_stops_it_and_keeps_the_spool(void **state)
{
    struct station *station = *state;
    const char *spool = station_path(station, "spool");
    struct flam_sample *samples = dive_samples(30, 60);
    struct flam_grant grant;
    struct flam_error error;

    STATION_START(station, "--socket", "flamd.sock", "--trust-loopback", "no");

    const struct flam_client_options options = {
        .credentials_path = dive_credentials(station, station->address, &grant),
    };
    struct flam_sender *sender = dive_sender(&options, spool, false);
    assert_int_equal(flam_sender_add(sender, "other", samples, 30, &error), FLAM_DENIED);
    dive_add(sender, 0, 30);
    flush(sender);

    struct flam_client *client =
        dive_client(OPTIONS(.server = station_path(station, "flamd.sock")));
    assert_ok(flam_client_token_revoke(client, "auv", &error), &error);
    flam_client_destroy(client);
    AWAIT(state_of(sender).trouble.code == FLAM_DENIED);
    assert_int_equal(flam_sender_add(sender, NULL, samples, 30, &error), FLAM_DENIED);
    assert_int_equal(flam_sender_flush(sender, INFINITY, &error), FLAM_DENIED);
    flam_sender_destroy(sender);
    free(samples);

    dive_credentials(station, station->address, &grant);
    sender = dive_sender(&options, spool, false);
    flush(sender);
    flam_sender_destroy(sender);
    dive_assert_stored(&options, 60);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STATION_TEST(a_spool_file_outlives_a_killed_vehicle),
        STATION_TEST(it_resumes_after_the_daemon_is_killed),
        STATION_TEST(a_cut_at_any_byte_loses_nothing),
        STATION_TEST(a_backlog_crosses_a_link_that_keeps_breaking),
        STATION_TEST(heartbeats_find_a_link_that_has_gone_silent),
        STATION_TEST(heartbeats_keep_an_idle_link_open),
        STATION_TEST(a_slow_link_is_not_taken_for_a_dead_one),
        STATION_TEST(a_refused_token_stops_it_and_keeps_the_spool),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
