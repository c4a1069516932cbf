/* One vehicle's window of keyframes, and what is known of its sensors. For one thread. */
#ifndef FLAM_ESTIMATOR_VEHICLE_H
#define FLAM_ESTIMATOR_VEHICLE_H

#include "src/estimator/block.h"
#include "src/estimator/noise.h"
#include "src/model/state.h"

/* The readings of a leg that are judged after each solve. */
enum aid {
    AID_FIX,
    AID_WATER,
    AID_GROUND,
    AID_COMPASS,
    AIDS
};

/* A state, and the leg that leads to it. The leg of a window's first keyframe is folded already. */
struct keyframe {
    struct leg leg;
    double core[CORE_SIZE];
    double inertial[INERTIAL_SIZE];
    struct block core_block, inertial_block;
    bool carried;      /* the leg ties the inertial state to the one before */
    bool oriented;     /* and that state's heading has been aimed by a compass or by fixes */
    double cruise_mps; /* the vehicle's usual speed of late, which bounds what a gap may hide */

    /* The last fix that it could have sailed to from the one before; minus infinity if none. */
    double complex reached_m;
    double reached_s;
    double surfaced_s; /* when the run of fixes that ends with that one began */
    bool astray;       /* the leg's fix is out of reach from there */
    bool unsettled;    /* the receiver went on to contradict it within moments of surfacing */

    /* Set when a problem is built. */
    bool on_map;
    int cell_east, cell_north;
    double north_rad; /* of true north, on the plane */
    double wander_m2; /* the variance of the middle of the leg, given both its ends */
    int factors[AIDS];

    /* Set after a solve. */
    double covariance_m2[3]; /* of the position: north, both, east */
    double complex reckoned_m;
    double exposure_s, unchecked_m; /* see exposure.h */
    bool lost;                      /* too unsure of its place to read the map or add to it */
    bool rejected[AIDS];
    bool vouched; /* other fixes agree with its fix against the track */
    bool broken;  /* those fixes prevailed: the leg no longer says where the vehicle went */
};

struct tally {
    uint64_t samples;
    uint64_t dropped[FLAM_DROP_COUNT];
};

/* Plain data, apart from the two arrays. */
struct vehicle {
    uint32_t id;
    struct {
        struct keyframe *items;
        size_t count, capacity;
    } window;
    struct legs incoming; /* condensed, and about to join the window */
    size_t graph_legs;    /* how many of the window's legs the next problem takes */

    /* The first keyframe's prior if the summary lacks it: the first fix, or where it went idle. */
    double complex start_m;
    double start_sigma_m;

    double first_s;          /* of its first keyframe ever */
    bool located;            /* a fix has joined the window at some time */
    bool has_history;        /* legs have been folded away */
    unsigned kinds;          /* a bit for each flam_kind that its legs have had */
    unsigned unstated_kinds; /* and for each that has come without a sigma */
    struct tally folded;
    double
        heard_s; /* the fleet's clock when legs last joined the window; its own may be far behind */

    double calibration[CALIBRATION_SIZE];
    double calibration_covariance[CALIBRATION_SIZE * CALIBRATION_SIZE];
    struct block calibration_block;
    struct level levels[VEHICLE_LEVELS];
    size_t measured_legs; /* how many the usual levels were last measured from */
    enum flam_fault fault;
    bool kept_out; /* of the map */
    /* How it has sailed, as of its last screening for faults. */
    double swing_mps2;       /* the variance of its velocity through the water, or 0 */
    double complex pointing; /* the mean of its compass, as a unit vector */

    /* The live tier's place in the archive. */
    double pending_s; /* the earliest sample not taken in, or infinity */
    double settled_s;
    bool missed; /* samples arrived for a time that was folded already */

    uint64_t refined_samples; /* how many the last refinement had */
    double refined_until_s;   /* its track ends here, and the live one begins */
};

void vehicle_init(struct vehicle *vehicle, uint32_t id, const struct flam_settings *settings);
void vehicle_free(struct vehicle *vehicle);

/* Sets the fault, and forgets the calibration if that changes whether there is one. */
void vehicle_set_fault(struct vehicle *vehicle, enum flam_fault fault);

static inline size_t vehicle_legs(const struct vehicle *vehicle)
{
    return vehicle->window.count > 0 ? vehicle->window.count - 1 : 0;
}

static inline bool vehicle_has(const struct vehicle *vehicle, enum flam_kind kind)
{
    return (vehicle->kinds >> kind & 1U) != 0;
}

/* The time of the newest keyframe, or minus infinity. */
double vehicle_end_s(const struct vehicle *vehicle);

/* Adds the legs that lead to the window's keyframes 1 to `legs`. */
void vehicle_tally(const struct vehicle *vehicle, size_t legs, struct tally *tally);

/* The functions below take a keyframe that has another before it in its window. */

struct correction keyframe_correction(const struct keyframe *keyframe);

/* What turns a vector of the leg's frame onto the plane. */
double complex keyframe_frame(const struct keyframe *keyframe, const double *calibration);

double complex keyframe_place_m(const struct keyframe *keyframe, const double *calibration,
                                struct leg_place place);

static inline double complex keyframe_position_m(const struct keyframe *keyframe)
{
    return vector_load(&keyframe->core[CORE_POSITION]);
}

#endif
