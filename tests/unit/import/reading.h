/* What the readers' tests share: a capture as each test's state, and checks on it. */
#ifndef FLAM_TESTS_READING_H
#define FLAM_TESTS_READING_H

#include "tests/support/capture.h"
#include "tests/support/check.h"

#define NOON_S 1780315200.0 /* 2026-06-01T12:00:00Z */

static inline int reading_setup(void **state)
{
    *state = calloc(1, sizeof(struct capture));
    return *state == NULL;
}

static inline int reading_teardown(void **state)
{
    capture_free(*state);
    free(*state);
    return 0;
}

#define READING_TEST(test) cmocka_unit_test_setup_teardown(test, reading_setup, reading_teardown)

static inline struct capture *read_good(void **state, const char *text, const char *const *options)
{
    struct capture *capture = *state;

    capture_log(capture, text, strlen(text), options);
    require(capture->code == FLAM_OK, "%s%s, for:\n%s", capture->warnings, capture->error.text,
            text);
    return capture;
}

/* Returns the error's text. */
static inline const char *read_refused(void **state, const char *text, const char *const *options)
{
    struct capture *capture = *state;

    capture_log(capture, text, strlen(text), options);
    require(capture->code == FLAM_INVALID, "this was not refused:\n%s", text);
    return capture->error.text;
}

static inline double value_of(const struct capture *capture, enum flam_kind kind, size_t index)
{
    return capture_sample(capture, kind, index).value[0];
}

static inline double time_of(const struct capture *capture, enum flam_kind kind, size_t index)
{
    return capture_sample(capture, kind, index).time_s;
}

#define assert_values(capture, kind, index, first, second, tolerance)                  \
    do {                                                                               \
        assert_near(capture_sample(capture, kind, index).value[0], first, tolerance);  \
        assert_near(capture_sample(capture, kind, index).value[1], second, tolerance); \
    } while (0)

#endif
