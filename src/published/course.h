/* A vehicle's way as the published method and dead reckoning hold it: five numbers a step. */
#ifndef FLAM_PUBLISHED_COURSE_H
#define FLAM_PUBLISHED_COURSE_H

#include "flam/base.h"

/* On the plane. The heading is clockwise from its north, in radians, and never wrapped. */
enum {
    STATE_EAST,
    STATE_NORTH,
    STATE_EAST_SPEED,
    STATE_NORTH_SPEED,
    STATE_HEADING,
    STATE_SIZE
};

struct course_state {
    double time_s;
    double x[STATE_SIZE];
    double sigma_east_m, sigma_north_m, correlation; /* all 0 in dead reckoning */
};

/* A growing array in rising time. Zero it to begin; the holder frees `items`. */
struct course {
    struct course_state *items;
    size_t count, capacity;
};

/* Frees an array from malloc, and each course in it. Accepts NULL. */
void courses_free(struct course *courses, size_t count);

/* Interpolates a course that is not empty. Beyond its ends, gives the nearer one. */
struct course_state course_at(const struct course *course, double time_s);

struct extent {
    double south_west_m[2], north_east_m[2];
};

/* The smallest rectangle around some courses. */
struct extent course_extent(const struct course *courses, size_t count);

#endif
