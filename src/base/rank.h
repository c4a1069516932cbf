/* Finding a time in an array of any struct that has a rising `time_s`. */
#ifndef FLAM_BASE_RANK_H
#define FLAM_BASE_RANK_H

#include <stddef.h>

static inline size_t rank_of_time(const double *first_s, size_t count, size_t stride, double time_s)
{
    size_t low = 0, high = count;

    while (low < high) {
        const size_t middle = low + (high - low) / 2;

        if (*(const double *)((const char *)first_s + middle * stride) < time_s)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* How many of the items are before a time. */
#define RANK_OF_TIME(items, count, time) \
    ((count) == 0 ? 0 : rank_of_time(&(items)->time_s, count, sizeof *(items), time))

#endif
