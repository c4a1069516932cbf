/* cmocka, and the assertions that it lacks. */
#ifndef FLAM_TESTS_CHECK_H
#define FLAM_TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "flam/base.h"

/* cmocka's fail() leaves by longjmp; the abort tells the analyzer that it does not return. */
#define require(condition, ...)       \
    do {                              \
        if (!(condition)) {           \
            print_error(__VA_ARGS__); \
            print_error("\n");        \
            fail();                   \
            abort();                  \
        }                             \
    } while (0)

static inline void check_between(const char *what, double value, double low, double high,
                                 const char *file, int line)
{
    require(value >= low && value <= high, "%s:%d: %s is %.12g, outside [%.12g, %.12g]", file, line,
            what, value, low, high);
}

#define assert_between(value, low, high) check_between(#value, value, low, high, __FILE__, __LINE__)
#define assert_near(value, expected, tolerance) \
    assert_between(value, (expected) - (tolerance), (expected) + (tolerance))
#define assert_contains(text, part) \
    require(strstr(text, part) != NULL, "\"%s\" is not in \"%s\"", part, text)
#define assert_ok(call, error) require((call) == FLAM_OK, "%s: %s", #call, (error)->text)

#endif
