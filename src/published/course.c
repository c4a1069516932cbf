#include "src/published/course.h"

#include <math.h>
#include <stdlib.h>

#include "src/base/rank.h"

void courses_free(struct course *courses, size_t count)
{
    for (size_t i = 0; courses != NULL && i < count; i++)
        free(courses[i].items);
    free(courses);
}

struct course_state course_at(const struct course *course, double time_s)
{
    const size_t next = RANK_OF_TIME(course->items, course->count, time_s);
    const struct course_state *a = &course->items[next > 0 ? next - 1 : 0];
    const struct course_state *b = &course->items[next < course->count ? next : next - 1];
    const double t = a < b ? (time_s - a->time_s) / (b->time_s - a->time_s) : 0.0;
    struct course_state state = t < 0.5 ? *a : *b;

    state.time_s = time_s;
    for (int i = 0; i < STATE_SIZE; i++)
        state.x[i] = a->x[i] + t * (b->x[i] - a->x[i]);
    return state;
}

struct extent course_extent(const struct course *courses, size_t count)
{
    struct extent extent = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

    for (const struct course *course = courses; course < courses + count; course++) {
        for (size_t k = 0; k < course->count; k++) {
            for (int i = STATE_EAST; i <= STATE_NORTH; i++) {
                extent.south_west_m[i] = fmin(extent.south_west_m[i], course->items[k].x[i]);
                extent.north_east_m[i] = fmax(extent.north_east_m[i], course->items[k].x[i]);
            }
        }
    }
    return extent;
}
