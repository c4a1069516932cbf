#include "src/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void flam_error_set(struct flam_error *error, enum flam_code code, const char *format, ...)
{
    /* Formatted aside, so that the old text may be one of the arguments. */
    char text[sizeof error->text];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(error->text, text, strlen(text) + 1);
    error->code = code;
}

enum flam_code flam_error_prefix(struct flam_error *error, const char *format, ...)
{
    char context[sizeof error->text];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    flam_error_set(error, error->code, "%s: %s", context, error->text);
    return error->code;
}
