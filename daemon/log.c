#include "daemon/log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "proto/clock.h"
#include "src/base/text.h"

enum {
    LINE_BYTES = 1024,
    LINES_PER_PERIOD = 20,
};

static const double PERIOD_S = 60.0;

/* systemd names the journal's stream by its device and inode. */
static bool goes_to_journal(void)
{
    const char *journal = getenv("JOURNAL_STREAM");
    struct stat stream;
    char ours[48];

    if (journal == NULL || fstat(STDERR_FILENO, &stream) != 0)
        return false;
    snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)stream.st_dev, (uintmax_t)stream.st_ino);
    return strcmp(journal, ours) == 0;
}

__attribute__((format(printf, 2, 0))) static void write_line(int priority, const char *format,
                                                             va_list arguments)
{
    const char *label = priority <= LOG_ERR       ? "error: "
                        : priority == LOG_WARNING ? "warning: "
                                                  : "";
    char raw[LINE_BYTES], text[LINE_BYTES];

    vsnprintf(raw, sizeof raw, format, arguments);
    TEXT_COPY(text, raw);
    if (goes_to_journal())
        fprintf(stderr, "<%d>%s\n", priority, text);
    else
        fprintf(stderr, "flamd: %s%s\n", label, text);
}

void log_line(int priority, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    write_line(priority, format, arguments);
    va_end(arguments);
}

void log_limited(struct log_limit *limit, int priority, const char *format, ...)
{
    const double now_s = clock_steady_s();
    va_list arguments;

    if (limit->written == 0 || now_s - limit->since_s > PERIOD_S) {
        if (limit->withheld > 0)
            log_line(LOG_NOTICE, "%" PRIu64 " lines like the next were not logged",
                     limit->withheld);
        *limit = (struct log_limit){.since_s = now_s};
    }
    if (limit->written == LINES_PER_PERIOD) {
        limit->withheld++;
        return;
    }
    limit->written++;
    va_start(arguments, format);
    write_line(priority, format, arguments);
    va_end(arguments);
}
