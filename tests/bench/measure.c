#include <malloc.h>
#include <stdio.h>

#include "tests/bench/speed.h"

double measure_clock_s(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static int rising(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double measure_quantile(double *values, size_t count, double share)
{
    require(count > 0, "nothing was measured");
    qsort(values, count, sizeof *values, rising);
    return values[(size_t)ceil(share * (double)count) - 1];
}

void measure_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fputs("        ", stdout);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    fflush(stdout);
}

static void judge(struct bench *bench, bool met, const char *what, double value, const char *bound,
                  double limit)
{
    printf("%-7s %s: %.4g (%s %.4g)\n", met ? "met" : "MISSED", what, value, bound, limit);
    fflush(stdout);
    bench->misses += !met;
}

void measure_at_least(struct bench *bench, const char *what, double value, double limit)
{
    judge(bench, value >= limit, what, value, "at least", limit);
}

void measure_at_most(struct bench *bench, const char *what, double value, double limit)
{
    judge(bench, value <= limit, what, value, "at most", limit);
}

void measure_forget_peak(void)
{
    malloc_trim(0);
    FILE *file = fopen("/proc/self/clear_refs", "we");
    require(file != NULL && fputs("5", file) >= 0 && fclose(file) == 0, "cannot reset the peak");
}

double measure_peak_bytes(void)
{
    static const char KEY[] = "VmHWM:";
    FILE *file = fopen("/proc/self/status", "re");
    char line[256];
    double kib = NAN;
    require(file != NULL, "cannot read the process's status");
    while (fgets(line, sizeof line, file) != NULL)
        if (strncmp(line, KEY, strlen(KEY)) == 0)
            kib = strtod(line + strlen(KEY), NULL);
    fclose(file);
    return 1024 * kib;
}
