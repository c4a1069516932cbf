/* The current at given points, from the published solution alone. */
#include <math.h>
#include <stdlib.h>

#include "daemon/handlers/handlers.h"
#include "daemon/limits.h"
#include "proto/request.h"
#include "proto/response.h"
#include "src/base/error.h"

/* This many are answered on the loop, sooner than another thread could be woken. */
enum {
    QUICK_POINTS = 16
};

struct state {
    enum flam_frame frame;
    struct flam_point *points;
    size_t count;
};

static enum flam_code flow_begin(struct call *call, struct flam_error *error)
{
    struct state *state = call->state;
    struct flam_point *points;

    TRY(request_get_points(call->request->flow, MAX_POINTS, &state->frame, &points, &state->count,
                           error));
    state->points = points;
    call->venue = state->count <= QUICK_POINTS ? VENUE_LOOP : VENUE_READER;
    return call_need_solution(call, error);
}

static enum flam_code flow_work(struct call *call, struct store *store, struct flam_error *error)
{
    const struct state *state = call->state;
    const struct flam_plane *plane = flam_solution_plane(call->solution);
    struct flam_flow *flows = call_take(call, state->count, sizeof *flows, error);

    (void)store;
    if (flows == NULL)
        return error->code;
    for (size_t i = 0; i < state->count; i++) {
        struct flam_point point = state->points[i];

        /* With no origin, every latitude is far from all that has been measured. */
        if (state->frame == FLAM_LAT_LON && plane == NULL)
            point.east_m = point.north_m = INFINITY;
        else if (state->frame == FLAM_LAT_LON)
            flam_plane_project(plane, point.lat_deg, point.lon_deg, &point.east_m, &point.north_m);
        flam_solution_flow(call->solution, point.east_m, point.north_m, point.time_s, &flows[i]);
    }
    return response_put_flows(&call->arena, &call->response, flows, state->count, error);
}

static void flow_release(struct call *call)
{
    free(((struct state *)call->state)->points);
}

const struct handler HANDLER_FLOW = {
    .name = "flow",
    .state_size = sizeof(struct state),
    .begin = flow_begin,
    .work = flow_work,
    .release = flow_release,
};
