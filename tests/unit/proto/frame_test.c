#include "proto/frame.h"
#include "proto/message.h"
#include "src/base/array.h"
#include "tests/support/check.h"

static void append_status_request(struct frame_bytes *stream, uint64_t id, const char *vehicle)
{
    Flam__StatusRequest body = {MESSAGE_OF(status_request), .vehicle = message_bytes(vehicle)};
    Flam__Request request = {MESSAGE_OF(request), .id = id, .body_case = FLAM__REQUEST__BODY_STATUS,
                             .status = &body};
    struct flam_error error;

    assert_ok(frame_append(stream, &request.base, FRAME_MAX_REQUEST_BYTES, &error), &error);
}

/* Appends the id of each frame that the bytes complete, as a decimal digit, to *ids. */
static void feed(struct frame_reader *reader, const uint8_t *data, size_t size, uint64_t *ids)
{
    while (size > 0) {
        struct arena arena = {.budget_bytes = FRAME_DECODED_REQUEST_BYTES};
        struct flam_error error;
        Flam__Request *request;
        bool complete;

        assert_ok(frame_reader_feed(reader, &data, &size, &complete, &error), &error);
        if (!complete)
            continue;
        assert_ok(frame_decode_request(&reader->body, &arena, &request, &error), &error);
        frame_reader_clear(reader);
        *ids = *ids * 10 + request->id;
        arena_clear(&arena);
    }
}

static void the_bytes_on_the_wire_are_fixed(void **state)
{
    static const uint8_t EXPECTED[] = {0, 0, 0, 9, 0x08, 7, 0x2A, 5, 0x0A, 3, 'a', 'u', 'v'};
    struct frame_bytes stream = {0};

    (void)state;
    append_status_request(&stream, 7, "auv");
    assert_int_equal(stream.count, sizeof EXPECTED);
    assert_memory_equal(stream.items, EXPECTED, sizeof EXPECTED);
    free(stream.items);
}

static void a_stream_may_be_cut_at_any_two_bytes(void **state)
{
    struct frame_bytes stream = {0};
    struct flam_error error;

    (void)state;
    append_status_request(&stream, 1, "first");
    assert_ok(frame_append(&stream, &(Flam__Request){MESSAGE_OF(request)}.base, 0, &error), &error);
    append_status_request(&stream, 3, "third");

    for (size_t a = 0; a <= stream.count; a++) {
        for (size_t b = a; b <= stream.count; b++) {
            struct frame_reader reader = {.max_bytes = 11};
            uint64_t ids = 0;

            feed(&reader, stream.items, a, &ids);
            feed(&reader, stream.items + a, b - a, &ids);
            feed(&reader, stream.items + b, stream.count - b, &ids);
            assert_int_equal(ids, 103);
        }
    }
    free(stream.items);
}

static void a_claimed_length_costs_nothing(void **state)
{
    const uint8_t at_limit[] = {0, 0x10, 0, 0, 1}, over[] = {0, 0x10, 0, 1};
    struct frame_reader reader = {.max_bytes = FRAME_MAX_REQUEST_BYTES};
    const uint8_t *data = over;
    size_t size = sizeof over;
    struct flam_error error;
    uint64_t ids = 0;
    bool complete;

    (void)state;
    feed(&reader, at_limit, sizeof at_limit, &ids);
    assert_in_range(reader.body.capacity, 1, 1024);
    frame_reader_clear(&reader);

    assert_int_equal(frame_reader_feed(&reader, &data, &size, &complete, &error), FLAM_LIMIT);
    assert_contains(error.text, "1048577 bytes is over the frame size limit of 1048576");
    assert_int_equal(reader.body.capacity, 0);
}

static void too_long_a_message_is_not_sent(void **state)
{
    Flam__Request request = {MESSAGE_OF(request), .id = 1};
    struct frame_bytes stream = {0};
    struct flam_error error;

    (void)state;
    assert_int_equal(frame_append(&stream, &request.base, 1, &error), FLAM_LIMIT);
    assert_int_equal(stream.count, 0);
}

/* Decodes a frame of the greatest length that repeats a pattern. */
static enum flam_code decode_repeated(const uint8_t *pattern, size_t size, struct flam_error *error)
{
    struct arena arena = {.budget_bytes = FRAME_DECODED_REQUEST_BYTES};
    struct frame_bytes body = {0};
    Flam__Request *request;

    require(ARRAY_RESERVE(&body, FRAME_MAX_REQUEST_BYTES), "out of memory");
    for (; body.count + size <= FRAME_MAX_REQUEST_BYTES; body.count += size)
        memcpy(body.items + body.count, pattern, size);

    enum flam_code code = frame_decode_request(&body, &arena, &request, error);
    arena_clear(&arena);
    free(body.items);
    return code;
}

static void a_frame_that_swells_meets_the_budget(void **state)
{
    const uint8_t unknown_field[] = {0xF8, 0x07, 0}, garbage[] = {0xFF};
    const uint8_t batch_of_one_time[] = {0x22, 12, 0x42, 10, 0x0A, 8, 0, 0, 0, 0, 0, 0, 0, 0};
    struct flam_error error;

    (void)state;
    assert_int_equal(decode_repeated(unknown_field, sizeof unknown_field, &error), FLAM_LIMIT);
    assert_contains(error.text, "decoded size limit");
    assert_int_equal(decode_repeated(batch_of_one_time, sizeof batch_of_one_time, &error),
                     FLAM_LIMIT);
    assert_int_equal(decode_repeated(garbage, sizeof garbage, &error), FLAM_INVALID);
    assert_contains(error.text, "malformed frame");
}

static void the_arena_refuses_a_size_that_overflows(void **state)
{
    struct arena arena = {.budget_bytes = 1024};
    struct flam_error error;

    (void)state;
    assert_null(arena_take(&arena, SIZE_MAX / 2 + 1, 2));
    assert_null(arena_take(&arena, SIZE_MAX, 1));
    assert_non_null(arena_take(&arena, 512, 1));
    assert_null(arena_take(&arena, 512, 1));
    assert_int_equal(arena_check(&arena, &error), FLAM_LIMIT);
    arena_clear(&arena);
    assert_non_null(arena_take(&arena, 512, 1));
    assert_ok(arena_check(&arena, &error), &error);
    arena_clear(&arena);
}

/* Walks every path through the schema, which ends only if no message contains itself. */
static void no_message_contains_itself(void **state)
{
    const ProtobufCMessageDescriptor *found[256] = {&flam__request__descriptor,
                                                    &flam__response__descriptor};
    size_t count = 2;

    (void)state;
    for (size_t i = 0; i < count; i++) {
        for (unsigned f = 0; f < found[i]->n_fields; f++) {
            if (found[i]->fields[f].type != PROTOBUF_C_TYPE_MESSAGE)
                continue;
            require(count < COUNT_OF(found), "%s is part of a cycle", found[i]->name);
            found[count++] = found[i]->fields[f].descriptor;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bytes_on_the_wire_are_fixed),
        cmocka_unit_test(a_stream_may_be_cut_at_any_two_bytes),
        cmocka_unit_test(a_claimed_length_costs_nothing),
        cmocka_unit_test(too_long_a_message_is_not_sent),
        cmocka_unit_test(a_frame_that_swells_meets_the_budget),
        cmocka_unit_test(the_arena_refuses_a_size_that_overflows),
        cmocka_unit_test(no_message_contains_itself),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
