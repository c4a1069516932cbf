#include "client/cli/listing.h"

#include <assert.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "client/cli/terminal.h"
#include "src/base/array.h"
#include "src/base/error.h"

enum {
    MAX_COLUMNS = 12,
    GUTTER = 2,
};

struct listing listing_start(const char *alignment, const char *const *headings)
{
    struct listing table = {.alignment = alignment};

    for (size_t i = 0; alignment[i] != '\0'; i++)
        listing_add(&table, "%s", headings[i]);
    return table;
}

void listing_add(struct listing *table, const char *format, ...)
{
    char *cell = NULL;
    va_list arguments;

    va_start(arguments, format);
    if (vasprintf(&cell, format, arguments) < 0)
        cell = NULL;
    va_end(arguments);
    if (cell == NULL || !ARRAY_PUSH(table, cell)) {
        free(cell);
        table->failed = true;
    }
}

static void print_cells(const struct listing *table)
{
    size_t columns = strlen(table->alignment);
    int widths[MAX_COLUMNS] = {0};
    int owed = 0; /* spaces, held back so that no line ends in them */

    assert(columns > 0 && columns <= MAX_COLUMNS);
    for (size_t i = 0; i < table->count; i++) {
        if (terminal_width(table->items[i]) > widths[i % columns])
            widths[i % columns] = terminal_width(table->items[i]);
    }
    for (size_t i = 0; i < table->count; i++) {
        const char *cell = table->items[i];
        int spare = widths[i % columns] - terminal_width(cell);
        int before = table->alignment[i % columns] == 'r' ? spare : 0;

        owed += before;
        if (*cell != '\0') {
            terminal_print(stdout, i < columns ? STYLE_BOLD : STYLE_PLAIN, "%*s%s", owed, "", cell);
            owed = 0;
        }
        owed += spare - before + GUTTER;
        if ((i + 1) % columns == 0) {
            putchar('\n');
            owed = 0;
        }
    }
}

enum flam_code listing_finish(struct listing *table, struct flam_error *error)
{
    if (!table->failed)
        print_cells(table);
    for (size_t i = 0; i < table->count; i++)
        free(table->items[i]);
    free(table->items);
    return table->failed ? FAIL_NO_MEMORY(error) : FLAM_OK;
}
