/* Splits lines into the cells of CSV rows, as RFC 4180 has them, with any separator. */
#ifndef FLAM_IMPORT_CSV_H
#define FLAM_IMPORT_CSV_H

#include "client/import/lines.h"

/* Zero it to begin, reuse it for each row, and free it with csv_row_free. */
struct csv_row {
    char **items; /* trimmed, and without their quotes */
    size_t count;
    size_t capacity;
    struct chars storage;

    uint64_t line;   /* where it starts */
    bool open_quote; /* a quote is never closed, so the cells cannot be trusted */
    bool guessed;    /* as in struct lines */
};

/* Splits one line. A separator of ' ' stands for any run of spaces and tabs. */
enum flam_code csv_split(const char *line, char separator, struct csv_row *row,
                         struct flam_error *error);

/* Reads a row, over several lines if a quoted cell spans them. At the end its count is 0. */
enum flam_code csv_read(struct lines *lines, char separator, struct csv_row *row,
                        struct flam_error *error);

/* The number of cells up to the last that is not empty. */
size_t csv_filled(const struct csv_row *row);

void csv_row_free(struct csv_row *row);

#endif
