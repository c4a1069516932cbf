#include "src/base/text.h"

#include <string.h>

#include "flam/station.h"
#include "src/base/array.h"
#include "src/base/error.h"

/* Code points that would end a line, steer a terminal, or reorder the text around them. */
static const struct {
    uint32_t first, last;
} UNPRINTABLE[] = {
    {0x0000, 0x001F},       /* C0 controls */
    {0x007F, 0x009F},       /* delete, and C1 controls */
    {0x2028, 0x202E},       /* line separators, and bidirectional overrides */
    {0x2066, 0x2069},       /* bidirectional isolates */
    {0xD800, 0xDFFF},       /* surrogates */
    {0xFFFE, 0xFFFF},       /* not allowed in XML */
    {0x110000, UINT32_MAX}, /* beyond Unicode */
};

/* The bytes in the first character, or 0 if it is not printable UTF-8. */
static size_t printable_length(const uint8_t *bytes, size_t size)
{
    static const uint32_t SHORTEST_FORM[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t leading_ones = 0;

    while (bytes[0] & (0x80U >> leading_ones))
        leading_ones++;

    size_t length = leading_ones == 0 ? 1 : leading_ones;
    if (leading_ones == 1 || length >= COUNT_OF(SHORTEST_FORM) || length > size)
        return 0;

    uint32_t point = bytes[0] & (0x7FU >> leading_ones);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        point = point << 6 | (bytes[i] & 0x3FU);
    }
    for (size_t i = 0; i < COUNT_OF(UNPRINTABLE); i++) {
        if (point >= UNPRINTABLE[i].first && point <= UNPRINTABLE[i].last)
            return 0;
    }
    return point >= SHORTEST_FORM[length] ? length : 0;
}

void flam_text_copy(char *copy, size_t size, const char *text)
{
    size_t end = strlen(text);
    size_t at = 0;

    while (at < end) {
        size_t length = printable_length((const uint8_t *)text + at, end - at);
        const char *character = length > 0 ? text + at : "?";

        length = length > 0 ? length : 1;
        if (at + length >= size)
            break;
        memcpy(copy + at, character, length);
        at += length;
    }
    copy[at] = '\0';
}

enum flam_code flam_text_check_name(const uint8_t *bytes, size_t size, struct flam_error *error)
{
    if (size == 0)
        return FAIL(error, FLAM_INVALID, "the name is empty");
    if (size >= FLAM_NAME_SIZE)
        return FAIL(error, FLAM_INVALID, "the name is %zu bytes long, and the most is %d", size,
                    FLAM_NAME_SIZE - 1);
    if (bytes[0] == ' ' || bytes[size - 1] == ' ')
        return FAIL(error, FLAM_INVALID, "the name begins or ends with a space");
    for (size_t at = 0; at < size;) {
        size_t length = printable_length(bytes + at, size - at);

        if (length == 0)
            return FAIL(error, FLAM_INVALID, "byte %zu of the name, 0x%02X, is not printable UTF-8",
                        at + 1, bytes[at]);
        at += length;
    }
    return FLAM_OK;
}

enum flam_code flam_name_check(const char *name, struct flam_error *error)
{
    return flam_text_check_name((const uint8_t *)name, strlen(name), error);
}
