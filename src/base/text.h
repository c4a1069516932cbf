/* Text from outside, which may hold any bytes. */
#ifndef FLAM_BASE_TEXT_H
#define FLAM_BASE_TEXT_H

#include "flam/base.h"

/*
 * Copies as many whole characters as fit, with '?' for each byte that is not printable UTF-8.
 * The copy is never longer than the text.
 */
void flam_text_copy(char *copy, size_t size, const char *text);

/* The same, into an array. */
#define TEXT_COPY(array, text) flam_text_copy(array, sizeof(array), text)

/* flam_name_check, for bytes that may hold a NUL. */
enum flam_code flam_text_check_name(const uint8_t *bytes, size_t size, struct flam_error *error);

#endif
