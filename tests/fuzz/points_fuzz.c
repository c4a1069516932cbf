/* The reader of --at files, and the time parser behind it and behind --time. */
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/capture.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_points(const struct points *points, enum points_need need)
{
    for (const struct point *point = points->items;
         point != NULL && point < points->items + points->count; point++) {
        if (!point->valid)
            continue;
        assert(!isinf(point->time_s));
        if (need == POINTS_NEED_TIME)
            assert(!isnan(point->time_s));
        else if (points->local)
            assert(isfinite(point->east_m) && isfinite(point->north_m));
        else
            assert(fabs(point->lat_deg) <= 90.0 && fabs(point->lon_deg) <= 180.0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum points_need need = size % 2 == 0 ? POINTS_NEED_PLACE : POINTS_NEED_TIME;
    struct capture capture = {0};
    char *text = strndup((const char *)data, size);
    char formatted[TIMESTAMP_SIZE];
    double time_s;

    capture_points(&capture, data, size, need, NULL);
    check_points(&capture.points, need);
    if (text != NULL && timestamp_parse(text, &time_s, &capture.error) == FLAM_OK)
        timestamp_format(time_s, 6, formatted);
    capture_free(&capture);
    free(text);
    return 0;
}
