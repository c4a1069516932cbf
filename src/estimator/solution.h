/* A published solution. Nothing in it changes after flam_estimator_publish, but for the count. */
#ifndef FLAM_ESTIMATOR_SOLUTION_H
#define FLAM_ESTIMATOR_SOLUTION_H

#include <stdatomic.h>

#include "src/estimator/track.h"
#include "src/map/field.h"

struct published_vehicle {
    uint32_t id;
    struct flam_vehicle_report report;

    /* From first_s the track is the archive's refined one, then its live one, then the window. */
    double first_s, refined_until_s;
    struct track_page window;
};

struct flam_solution {
    atomic_size_t references;
    bool has_origin;
    struct flam_plane plane;
    struct field field;
    struct flam_map_report map;
    double map_memory_s, epoch_end_s;
    size_t vehicle_count;
    struct published_vehicle vehicles[];
};

#endif
