/* Clients that misbehave, beside one that does not. */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include "src/base/array.h"
#include "tests/support/dive.h"
#include "tests/support/wire.h"

#define INVALID FLAM__ERROR__CODE__INVALID

static void assert_served(struct station *station)
{
    struct flam_client *client = dive_client(OPTIONS(.server = station->address));
    struct flam_error error;

    dive_send(client, 0, 30);
    assert_ok(flam_client_wait(client, false, PATIENCE_S, &error), &error);
    flam_client_destroy(client);
    dive_assert_stored(OPTIONS(.server = station->address), 30);
}

/* A hello, a batch and a request for each other thread. The caller frees it. */
static struct frame_bytes conversation(void)
{
    struct wire wire = {.arena.budget_bytes = FRAME_DECODED_REQUEST_BYTES};
    struct flam_sample *samples = dive_samples(0, 3);
    struct frame_bytes frames = {0};

    wire_encode(&wire, HELLO(NULL), &frames);
    wire_encode(&wire, wire_batch(&wire, "auv", samples, 3), &frames);
    wire_encode(&wire, WAIT(false), &frames);
    wire_encode(&wire, REQUEST(STATUS, status, Flam__StatusRequest, MESSAGE_OF(status_request)),
                &frames);
    wire_encode(&wire, REQUEST(BACKUP, backup, Flam__BackupRequest, MESSAGE_OF(backup_request)),
                &frames);
    wire_encode(
        &wire, REQUEST(SUBSCRIBE, subscribe, Flam__SubscribeRequest, MESSAGE_OF(subscribe_request)),
        &frames);
    arena_clear(&wire.arena);
    free(samples);
    return frames;
}

static void connections_cut_at_any_byte(void **state)
{
    static const struct linger RESET = {.l_onoff = 1};
    struct station *station = *state;
    const struct frame_bytes frames = conversation();

    station_start(station, NULL);
    for (size_t cut = 0; cut <= 2 * frames.count + 1; cut++) {
        struct wire wire = wire_connect(station, NULL);

        wire_write(&wire, frames.items, cut / 2);
        if (cut % 2 == 1)
            setsockopt(wire.fd, SOL_SOCKET, SO_LINGER, &RESET, sizeof RESET);
        wire_close(&wire);
    }
    free(frames.items);
    assert_served(station);
    FLAM_UNTIL(station, "\"connections\": 1,", "status", "--json");
}

/* It then closes its own half, and is still answered in full. */
static void frames_one_byte_at_a_time(void **state)
{
    struct station *station = *state;
    const struct frame_bytes frames = conversation();
    unsigned answered = 0;

    station_start(station, NULL);

    struct wire wire = wire_connect(station, NULL), bystander = wire_open(station, NULL);

    /* The daemon has had each byte by the time that it answers the bystander. */
    for (size_t i = 0; i < frames.count; i++) {
        wire_write(&wire, &frames.items[i], 1);
        wire_assert_alive(&bystander);
    }
    free(frames.items);
    shutdown(wire.fd, SHUT_WR);
    while (answered != 0x7e) {
        const Flam__Response *response = wire_receive(&wire);

        require(response->body_case != FLAM__RESPONSE__BODY_ERROR, "%s", response->error->text);
        answered |= 1U << response->id;
    }
    wire_close(&wire);
    wire_close(&bystander);
    dive_assert_stored(OPTIONS(.server = station->address), 3);
}

static void a_client_that_never_reads(void **state)
{
    enum {
        STALL_MS = 500,
        MOST_BYTES = 64 << 20, /* well above what the kernel buffers */
    };
    struct station *station = *state;
    struct frame_bytes frames = {0};
    double zeros[16] = {0};
    size_t sent = 0;

    station_start(station, NULL);

    struct wire wire = wire_open(station, NULL);
    struct pollfd writable = {.fd = wire.fd, .events = POLLOUT};

    for (int i = 0; i < 100; i++)
        wire_encode(&wire,
                    REQUEST(FLOW, flow, Flam__FlowRequest, MESSAGE_OF(flow_request),
                            .n_east_m = COUNT_OF(zeros), .east_m = zeros,
                            .n_north_m = COUNT_OF(zeros), .north_m = zeros),
                    &frames);

    /* The daemon stops taking requests, so what it holds for this client stops growing. */
    while (poll(&writable, 1, STALL_MS) == 1) {
        const ssize_t size = send(wire.fd, frames.items + sent % frames.count,
                                  frames.count - sent % frames.count, MSG_DONTWAIT | MSG_NOSIGNAL);

        require(size > 0 || errno == EAGAIN, "the daemon hung up: %s", strerror(errno));
        sent += size > 0 ? (size_t)size : 0;
        require(sent < MOST_BYTES, "the daemon read on and on");
    }
    assert_served(station);

    /* And nothing was lost. */
    for (size_t i = 0; i < sent / frames.count * 100; i++)
        assert_int_equal(wire_receive(&wire)->id, 2 + i % 100);
    free(frames.items);
    wire_close(&wire);
}

static double resident_kib(struct station *station)
{
    FILE *file = fopen(station_format(station, "/proc/%d/status", station->daemon->pid), "r");
    char line[256];
    double kib = NAN;

    require(file != NULL, "no status of the daemon");
    while (fgets(line, sizeof line, file) != NULL)
        if (strncmp(line, "VmRSS:", strlen("VmRSS:")) == 0)
            kib = strtod(line + strlen("VmRSS:"), NULL);
    fclose(file);
    return kib;
}

static void a_thousand_idle_connections(void **state)
{
    enum {
        COUNT = 1000,
        MOST_KIB_EACH = 64, /* with room for the sanitizers' own memory */
    };
    struct station *station = *state;
    struct wire *idle = test_calloc(COUNT, sizeof *idle);
    struct rlimit files;

    assert_int_equal(getrlimit(RLIMIT_NOFILE, &files), 0);
    files.rlim_cur = files.rlim_max;
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &files), 0);
    STATION_START(station, "--hello-timeout", "10m", "--idle-timeout", "10m");
    assert_served(station);

    const double before_kib = resident_kib(station);

    for (size_t i = 0; i < COUNT; i++)
        idle[i] = i % 2 == 0 ? wire_open(station, NULL) : wire_connect(station, NULL);
    assert_served(station);
    assert_between(resident_kib(station), 1.0, before_kib + COUNT * MOST_KIB_EACH);

    /* Each is told that the daemon is stopping. */
    station_stop(station);
    for (size_t i = 0; i < COUNT; i++)
        wire_assert_refused(&idle[i], FLAM__ERROR__CODE__UNAVAILABLE, "stopping");
    test_free(idle);
}

static void malformed_frames_end_only_their_connection(void **state)
{
    static const char GARBAGE[] = "\0\0\0\3\xff\xff\xff", EMPTY[] = "\0\0\0\0";
    static const char UNKNOWN[] = "\0\0\0\5\x08\x07\xf2\x07\x00"; /* id 7, and field 126 */
    struct station *station = *state;

    station_start(station, NULL);

    struct wire wire = wire_open(station, NULL), bystander = wire_open(station, NULL);

    wire_write(&wire, GARBAGE, sizeof GARBAGE - 1);
    wire_assert_refused(&wire, INVALID, "malformed frame");
    wire = wire_open(station, NULL);
    wire_write(&wire, EMPTY, sizeof EMPTY - 1);
    wire_assert_refused(&wire, INVALID, "its id is 0");

    /* A request from a later release, and a bad field, are only refused. */
    wire_write(&bystander, UNKNOWN, sizeof UNKNOWN - 1);
    wire_assert_error(wire_receive(&bystander), INVALID, "not known");
    wire_assert_error(wire_call(&bystander, wire_batch(&bystander, "a\nb", NULL, 0)), INVALID,
                      "vehicle");
    wire_assert_error(wire_call(&bystander, REQUEST(TRACK, track, Flam__TrackRequest,
                                                    MESSAGE_OF(track_request), .step_s = NAN)),
                      INVALID, "step_s");
    wire_assert_error(wire_call(&bystander, REQUEST(BACKUP, backup, Flam__BackupRequest,
                                                    MESSAGE_OF(backup_request), .offset = 1)),
                      INVALID, "offset 0");
    wire_close(&bystander);
    assert_served(station);
}

/* More at once than the writer's queue takes, so that the daemon must pause them and resume. */
static void a_flood_of_batches_is_paced(void **state)
{
    enum {
        SENDERS = 24,
        SAMPLES = 60000, /* nearly a whole frame */
    };
    struct station *station = *state;
    struct flam_sample *samples = test_calloc(SAMPLES, sizeof *samples);
    struct wire senders[SENDERS];
    struct frame_bytes frame = {0};
    uint64_t stored = 0;

    for (size_t i = 0; i < SAMPLES; i++)
        samples[i] = (struct flam_sample){FLAM_DEPTH, DIVE_START_S + (double)i, {1.0}, 0.0};
    station_start(station, NULL);
    for (size_t i = 0; i < SENDERS; i++)
        senders[i] = wire_open(station, NULL);
    wire_encode(&senders[0], wire_batch(&senders[0], "auv", samples, SAMPLES), &frame);
    test_free(samples);
    for (size_t i = 0; i < (size_t)2 * SENDERS; i++)
        wire_write(&senders[i % SENDERS], frame.items, frame.count);
    free(frame.items);
    for (size_t i = 0; i < (size_t)2 * SENDERS; i++) {
        const Flam__Response *response = wire_receive(&senders[i % SENDERS]);

        require(response->body_case == FLAM__RESPONSE__BODY_RECEIPT, "no receipt");
        stored += response->receipt->stored;
    }
    assert_int_equal(stored, SAMPLES);
    for (size_t i = 0; i < SENDERS; i++)
        wire_close(&senders[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STATION_TEST(connections_cut_at_any_byte),
        STATION_TEST(frames_one_byte_at_a_time),
        STATION_TEST(a_client_that_never_reads),
        STATION_TEST(a_thousand_idle_connections),
        STATION_TEST(malformed_frames_end_only_their_connection),
        STATION_TEST(a_flood_of_batches_is_paced),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
