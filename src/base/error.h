/* Filling in and passing on a flam_error. */
#ifndef FLAM_BASE_ERROR_H
#define FLAM_BASE_ERROR_H

#include "flam/base.h"

void flam_error_set(struct flam_error *error, enum flam_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts "CONTEXT: " before the text, and returns the error's code. */
enum flam_code flam_error_prefix(struct flam_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* A macro, so that the compiler and the analyzer see which code comes back. */
#define FAIL(error, code, ...) (flam_error_set(error, code, __VA_ARGS__), (code))
#define FAIL_NO_MEMORY(error) FAIL(error, FLAM_NO_MEMORY, "out of memory")

/* Returns a failure to the caller. For functions that hold nothing to release. */
#define TRY(call)                       \
    do {                                \
        enum flam_code tried_ = (call); \
        if (tried_ != FLAM_OK)          \
            return tried_;              \
    } while (0)

#endif
