/* The map in a terminal, on standard output. */
#ifndef FLAM_CLI_ARROWS_H
#define FLAM_CLI_ARROWS_H

#include "client/export/export.h"

struct arrows_vehicle {
    const char *name;
    struct flam_position position;
};

/* Draws the request's area and resolution at one time, fitted to the window. */
enum flam_code arrows_print(const struct source *source, const struct export_request *request,
                            double time_s, const struct arrows_vehicle *vehicles, size_t count,
                            struct flam_error *error);

#endif
