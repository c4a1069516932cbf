/* A table for people, on standard output, with each column as wide as its contents. */
#ifndef FLAM_CLI_LISTING_H
#define FLAM_CLI_LISTING_H

#include "flam/base.h"

struct listing {
    const char *alignment; /* 'l' or 'r' for each column */
    char **items;          /* the cells, row by row, headings first */
    size_t count, capacity;
    bool failed;
};

/* `headings` has one for each letter of `alignment`. listing_finish must follow. */
struct listing listing_start(const char *alignment, const char *const *headings);

/* Adds the next cell. */
void listing_add(struct listing *table, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Prints the table and frees it. */
enum flam_code listing_finish(struct listing *table, struct flam_error *error);

#endif
