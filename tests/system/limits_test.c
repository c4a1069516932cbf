/* Past each limit the refusal names it, and a bystander is still served. */
#include <arpa/inet.h>

#include "daemon/limits.h"
#include "src/base/array.h"
#include "tests/support/dive.h"
#include "tests/support/wire.h"

#define LIMIT FLAM__ERROR__CODE__LIMIT

static void assert_serving(struct station *station)
{
    struct wire wire = wire_open(station, NULL);

    wire_assert_alive(&wire);
    wire_close(&wire);
}

static void write_length(struct wire *wire, size_t length)
{
    const uint32_t header = htonl((uint32_t)length);

    wire_write(wire, &header, sizeof header);
}

static void frame_size(void **state)
{
    static const char BROWSER[] = "POST / HTTP/1.1\r\n\r\n";
    struct station *station = *state;

    station_start(station, NULL);

    struct wire wire = wire_open(station, NULL);

    write_length(&wire, FRAME_MAX_REQUEST_BYTES + 1);
    wire_assert_refused(&wire, LIMIT, "frame size limit of 1048576 bytes");
    wire = wire_connect(station, NULL);
    write_length(&wire, MAX_HELLO_BYTES + 1);
    wire_assert_refused(&wire, LIMIT, "limit of 1024 bytes");
    wire = wire_connect(station, NULL);
    wire_write(&wire, BROWSER, strlen(BROWSER));
    wire_assert_refused(&wire, LIMIT, "expected flam's hello");
    assert_serving(station);
}

/* Two bytes on the wire, for an empty batch, decode to a hundred. */
static void decoded_size(void **state)
{
    struct station *station = *state;
    uint8_t *body = test_calloc(FRAME_MAX_REQUEST_BYTES, 1);

    for (size_t i = 0; i < FRAME_MAX_REQUEST_BYTES; i += 2)
        body[i] = FLAM__REQUEST__BODY_BATCH << 3 | PROTOBUF_C_WIRE_TYPE_LENGTH_PREFIXED;
    station_start(station, NULL);

    struct wire wire = wire_open(station, NULL);

    write_length(&wire, FRAME_MAX_REQUEST_BYTES);
    wire_write(&wire, body, FRAME_MAX_REQUEST_BYTES);
    test_free(body);
    wire_assert_refused(&wire, LIMIT, "decoded size");
    assert_serving(station);
}

static void connections(void **state)
{
    struct station *station = *state;
    struct wire crowd[100];

    STATION_START(station, "--max-connections", "2", "--socket", "flamd.sock");

    struct wire first = wire_open(station, NULL), second = wire_open(station, NULL);
    struct wire third = wire_connect(station, NULL);

    wire_send(&third, HELLO(NULL));
    wire_assert_refused(&third, LIMIT, "2 connections (max-connections)");

    /* A local operator is never locked out. */
    FLAM(station, "status", "--server", station_path(station, "flamd.sock"));

    for (size_t i = 0; i < COUNT_OF(crowd); i++)
        crowd[i] = wire_connect(station, NULL);
    for (size_t i = 0; i < COUNT_OF(crowd); i++)
        wire_assert_refused(&crowd[i], LIMIT, "max-connections");
    wire_assert_alive(&first);
    wire_close(&second);
    FLAM_UNTIL(station, "Station", "status");
    wire_close(&first);
}

static void silent_strangers(void **state)
{
    struct station *station = *state;
    struct wire crowd[100];

    STATION_START(station, "--max-connections", "4");
    for (size_t i = 0; i < COUNT_OF(crowd); i++)
        crowd[i] = wire_connect(station, NULL);

    struct wire vehicle = wire_open(station, NULL);

    wire_assert_refused(&crowd[0], LIMIT, "max-connections");
    wire_assert_alive(&vehicle);
    wire_close(&vehicle);
    for (size_t i = 1; i < COUNT_OF(crowd); i++)
        wire_close(&crowd[i]);
}

static void vehicles(void **state)
{
    struct station *station = *state;

    STATION_START(station, "--max-vehicles", "1");

    struct wire wire = wire_open(station, NULL);
    struct frame_bytes frames = {0};

    /* Sent together, so that the refused one is likely to share a commit with the others. */
    for (int i = 0; i < 3; i++)
        wire_encode(&wire, wire_batch(&wire, i == 1 ? "second" : "first", NULL, 0), &frames);
    wire_write(&wire, frames.items, frames.count);
    free(frames.items);
    assert_int_equal(wire_receive(&wire)->body_case, FLAM__RESPONSE__BODY_RECEIPT);
    wire_assert_error(wire_receive(&wire), LIMIT, "1 vehicles (max-vehicles)");
    assert_int_equal(wire_receive(&wire)->body_case, FLAM__RESPONSE__BODY_RECEIPT);
    wire_close(&wire);
}

static void points_in_a_query(void **state)
{
    struct station *station = *state;
    double *zeros = test_calloc(MAX_POINTS + 1, sizeof *zeros);

    station_start(station, NULL);

    struct wire wire = wire_open(station, NULL);

    for (size_t count = MAX_POINTS; count <= MAX_POINTS + 1; count++) {
        const Flam__Response *response =
            wire_call(&wire, REQUEST(FLOW, flow, Flam__FlowRequest, MESSAGE_OF(flow_request),
                                     .n_east_m = count, .east_m = zeros, .n_north_m = count,
                                     .north_m = zeros));

        if (count == MAX_POINTS)
            assert_int_equal(response->body_case, FLAM__RESPONSE__BODY_FLOWS);
        else
            wire_assert_error(response, LIMIT, "16384 points");
    }
    wire_assert_error(
        wire_call(&wire, REQUEST(TRACK_AT, track_at, Flam__TrackAtRequest,
                                 MESSAGE_OF(track_at_request), .vehicle = message_bytes("auv"),
                                 .n_time_s = MAX_POINTS + 1, .time_s = zeros)),
        LIMIT, "16384 points");
    test_free(zeros);
    wire_close(&wire);
}

static void distance_from_the_origin(void **state)
{
    struct station *station = *state;
    const struct flam_sample fixes[] = {
        {FLAM_FIX, DIVE_START_S, {NAN, -121.9}, 0.0},
        {FLAM_FIX, DIVE_START_S + 1, {36.85, -121.9}, 0.0},
        {FLAM_FIX, DIVE_START_S + 2, {37.0, -121.9}, 0.0},
    };

    STATION_START(station, "--origin", "36.8,-121.9", "--max-range", "10km");

    struct wire wire = wire_open(station, NULL);
    const Flam__Response *response =
        wire_call(&wire, wire_batch(&wire, "auv", fixes, COUNT_OF(fixes)));

    require(response->body_case == FLAM__RESPONSE__BODY_RECEIPT &&
                response->receipt->n_problems == 2,
            "not a receipt with two problems");
    assert_int_equal(response->receipt->stored, 1);
    assert_int_equal(response->receipt->set_aside, 1);
    assert_int_equal(response->receipt->refused, 1);
    assert_int_equal(response->receipt->problems[1]->row, 2);
    assert_contains(response->receipt->problems[1]->text, "10 km from the origin (max-range)");
    wire_close(&wire);
}

static void map_nodes(void **state)
{
    struct station *station = *state;
    struct flam_status status;
    struct flam_error error;

    STATION_START(station, "--cell", "20", "--max-nodes", "100");

    struct flam_client *client = dive_client(OPTIONS(.server = station->address));

    dive_send(client, 0, (size_t)900 * DIVE_SAMPLES_PER_S);
    assert_ok(flam_client_wait(client, false, PATIENCE_S, &error), &error);
    assert_ok(flam_client_status(client, "auv", &status, &error), &error);
    assert_in_range(status.map.node_count, 1, 100);
    assert_near(status.vehicles[0].report.position.north_m, 899.0, 10.0);
    flam_status_free(&status);
    flam_client_destroy(client);
    process_await(station->daemon, "(max-nodes)");
}

static void time_to_say_hello(void **state)
{
    struct station *station = *state;

    STATION_START(station, "--hello-timeout", "300ms");

    struct wire silent = wire_connect(station, NULL), slow = wire_connect(station, NULL);

    write_length(&slow, 100);
    wire_assert_refused(&silent, LIMIT, "0.3 s (hello-timeout)");
    wire_assert_refused(&slow, LIMIT, "hello-timeout");
}

static void silence(void **state)
{
    struct station *station = *state;

    STATION_START(station, "--idle-timeout", "300ms");

    struct wire wire = wire_open(station, NULL);

    wire_assert_refused(&wire, FLAM__ERROR__CODE__UNAVAILABLE, "0.3 s (idle-timeout)");
}

static void unread_output(void **state)
{
    struct station *station = *state;
    struct frame_bytes frames = {0};

    STATION_START(station, "--idle-timeout", "1s");

    /* Each request of a few bytes asks for all the samples. */
    struct flam_sample *samples = dive_samples(0, 12000);
    struct wire wire = wire_connect(station, NULL);

    wire_encode(&wire, HELLO(NULL), &frames);
    wire_encode(&wire, wire_batch(&wire, "auv", samples, 12000), &frames);
    wire_encode(&wire, WAIT(false), &frames);
    for (int i = 0; i < 2000; i++)
        wire_encode(&wire,
                    REQUEST(SAMPLES, samples, Flam__Selection, MESSAGE_OF(selection),
                            .vehicle = message_bytes("auv")),
                    &frames);
    wire_write(&wire, frames.items, frames.count);
    free(frames.items);
    free(samples);
    process_await(station->daemon, "output lay unread past the limit of 1 s (idle-timeout)");
    wire_close(&wire);
    FLAM(station, "status");
}

static void buffered_bytes(void **state)
{
    struct station *station = *state;
    uint8_t *most = test_calloc(FRAME_MAX_REQUEST_BYTES - 1, 1);
    struct wire hoarders[5];

    STATION_START(station, "--max-buffered", "4M");

    struct wire bystander = wire_open(station, NULL);

    for (size_t i = 0; i < COUNT_OF(hoarders); i++) {
        hoarders[i] = wire_open(station, NULL);
        write_length(&hoarders[i], FRAME_MAX_REQUEST_BYTES);
        wire_write(&hoarders[i], most, FRAME_MAX_REQUEST_BYTES - 1);
    }
    test_free(most);
    process_await(station->daemon, "4194304 bytes (max-buffered)");
    wire_assert_alive(&bystander);
    wire_close(&bystander);
    FLAM_UNTIL(station, "\"connections\": 5", "status", "--json");
    for (size_t i = 0; i < COUNT_OF(hoarders); i++)
        wire_close(&hoarders[i]);
}

static void waits_at_once(void **state)
{
    struct station *station = *state;
    struct frame_bytes frames = {0};

    station_start(station, NULL);

    struct wire wire = wire_open(station, NULL);

    for (int i = 0; i <= MAX_WAITS; i++)
        wire_encode(&wire, WAIT(true), &frames);
    wire_encode(&wire, HEARTBEAT, &frames);
    wire_write(&wire, frames.items, frames.count);
    free(frames.items);
    wire_assert_error(wire_receive(&wire), LIMIT, "64 waits");

    /* The heartbeat overtakes the waits. */
    assert_int_equal(wire_receive(&wire)->id, wire.last_id);
    for (int i = 0; i < MAX_WAITS; i++)
        assert_int_equal(wire_receive(&wire)->body_case, FLAM__RESPONSE__BODY_DONE);
    wire_close(&wire);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        STATION_TEST(frame_size),
        STATION_TEST(decoded_size),
        STATION_TEST(connections),
        STATION_TEST(silent_strangers),
        STATION_TEST(vehicles),
        STATION_TEST(points_in_a_query),
        STATION_TEST(distance_from_the_origin),
        STATION_TEST(map_nodes),
        STATION_TEST(time_to_say_hello),
        STATION_TEST(silence),
        STATION_TEST(unread_output),
        STATION_TEST(buffered_bytes),
        STATION_TEST(waits_at_once),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
