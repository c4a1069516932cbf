/* Reading the CSV that flam writes. Rows count from 0, below the header. */
#ifndef FLAM_TESTS_SHEET_H
#define FLAM_TESTS_SHEET_H

#include "tests/support/check.h"

static inline size_t sheet_rows(const char *csv)
{
    size_t lines = 0;

    for (; *csv != '\0'; csv++)
        lines += *csv == '\n';
    require(lines > 0, "there is no header");
    return lines - 1;
}

/* The start of a cell, which no quoted cell may come before. */
static inline const char *sheet_cell(const char *csv, size_t row, const char *column)
{
    const char *heading = csv;
    const char *cell = csv;

    for (size_t i = 0; i <= row; i++) {
        cell += strcspn(cell, "\n");
        require(*cell++ != '\0' && *cell != '\0', "there is no row %zu", row);
    }
    for (;;) {
        size_t length = strcspn(heading, ",\n");

        if (length == strlen(column) && strncmp(heading, column, length) == 0)
            return cell;
        heading += length;
        cell += strcspn(cell, ",\n");
        require(*heading++ == ',' && *cell++ == ',', "row %zu has no \"%s\"", row, column);
    }
}

/* NaN for an empty cell. */
static inline double sheet_number(const char *csv, size_t row, const char *column)
{
    const char *cell = sheet_cell(csv, row, column);

    return *cell == ',' || *cell == '\n' ? NAN : strtod(cell, NULL);
}

/* For output that is not CSV: the number that follows a label. */
static inline double sheet_number_after(const char *text, const char *label)
{
    assert_contains(text, label);
    return strtod(strstr(text, label) + strlen(label), NULL);
}

#endif
