/* The parts of a solution that both an update and a status carry. */
#ifndef FLAM_PROTO_RESPONSE_SOLUTION_H
#define FLAM_PROTO_RESPONSE_SOLUTION_H

#include "proto/response.h"

/* `plane` is NULL at a station with no origin. Returns NULL if the arena refuses. */
Flam__Position *response_put_position(struct arena *arena, const struct flam_position *position,
                                      const struct flam_plane *plane);

/* A fault that only a later release can name becomes FLAM_FAULT_DISAGREES. */
enum flam_fault response_get_fault(Flam__Fault fault);

#endif
