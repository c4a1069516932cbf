/* What follows from a position or a flow. */
#ifndef FLAM_EXPORT_DERIVE_H
#define FLAM_EXPORT_DERIVE_H

#include "flam/base.h"
#include "src/base/angle.h"

struct error_ellipse {
    double major_m, minor_m; /* half axes, at one sigma */
    double angle_rad;        /* of the major axis, anticlockwise from east */
};

static inline double flow_speed_mps(const struct flam_flow *flow)
{
    return hypot(flow->east_mps, flow->north_mps);
}

/* Where the water goes to, clockwise from true north. */
static inline double flow_direction_deg(const struct flam_flow *flow)
{
    return angle_compass_deg(atan2(flow->east_mps, flow->north_mps) / RAD_PER_DEG);
}

static inline double flow_sigma_mps(const struct flam_flow *flow)
{
    return fmax(flow->sigma_east_mps, flow->sigma_north_mps);
}

/* True where the sigma is as large as the current, which could then be going any way. */
static inline bool flow_is_doubtful(const struct flam_flow *flow)
{
    return flow_sigma_mps(flow) >= flow_speed_mps(flow);
}

/* The eigenvalues of the covariance are its mean variance, plus and minus `spread`. */
static inline struct error_ellipse position_ellipse(const struct flam_position *position)
{
    double east = position->sigma_east_m * position->sigma_east_m;
    double north = position->sigma_north_m * position->sigma_north_m;
    double cross = position->correlation * position->sigma_east_m * position->sigma_north_m;
    double mean = (east + north) / 2.0;
    double spread = hypot((east - north) / 2.0, cross);

    return (struct error_ellipse){sqrt(mean + spread), sqrt(fmax(mean - spread, 0.0)),
                                  atan2(2.0 * cross, east - north) / 2.0};
}

#endif
