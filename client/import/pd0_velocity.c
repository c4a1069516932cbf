#include "client/import/pd0_velocity.h"

#include <math.h>

#include "src/base/angle.h"

enum {
    NOT_VALID = -32768,
    BOTTOM_RANGE_AT = 16,
    BOTTOM_VELOCITY_AT = 24,
    BOTTOM_SIZE = 32,
    BOTTOM_RANGE_HIGH_AT = 77,
};

/* Echo fades with range. A rise of this many counts, about 13 dB, is the bed or the surface. */
static const double BOUNDARY_RISE = 30.0;

/* In air the echo is the receiver's own noise, alike in every cell, and does not correlate. */
static const double LOUDEST_NOISE = 70.0, NOISE_SPREAD = 10.0, LOWEST_CORRELATION = 64.0;

/* The widest in use, for an instrument that does not state its own. */
static const double WIDEST_BEAM_RAD = 30.0 * RAD_PER_DEG;

/* Starboard, forward and up, or east, north and up. */
struct vector {
    double x, y, z;
};

/* From axes whose y lies `angle_deg` clockwise of the new y. */
static struct vector turn(struct vector v, double angle_deg)
{
    double c = cos(angle_deg * RAD_PER_DEG), s = sin(angle_deg * RAD_PER_DEG);

    return (struct vector){c * v.x + s * v.y, c * v.y - s * v.x, v.z};
}

/* Pitch is positive with y up, and roll with x down. */
static struct vector level(struct vector v, const struct pd0_ensemble *ensemble)
{
    double roll = ensemble->roll_deg * RAD_PER_DEG, pitch = ensemble->pitch_deg * RAD_PER_DEG;

    /* The instrument's own sensor is a pendulum, which does not read as a gimbal would. */
    if (ensemble->own_tilts)
        pitch = atan(tan(pitch) * cos(roll));
    double z = cos(roll) * v.z - sin(roll) * v.x;
    return (struct vector){cos(roll) * v.x + sin(roll) * v.z, cos(pitch) * v.y - sin(pitch) * z,
                           sin(pitch) * v.y + cos(pitch) * z};
}

/*
 * x = c (b1 - b2) / (2 sin t),  y = c (b4 - b3) / (2 sin t),  z = (b1 + b2 + b3 + b4) / (4 cos t),
 * with t the beam angle and c = 1 for a convex head. One bad beam follows from b1 + b2 = b3 + b4.
 */
static struct vector from_beams(double b[PD0_BEAMS], const struct pd0_ensemble *ensemble)
{
    double across = (ensemble->convex ? 0.5 : -0.5) / sin(ensemble->beam_rad);

    for (int i = 0; i < PD0_BEAMS; i++)
        if (isnan(b[i]))
            b[i] = b[i ^ 2] + b[i ^ 3] - b[i ^ 1];
    return (struct vector){across * (b[0] - b[1]), across * (b[3] - b[2]),
                           (b[0] + b[1] + b[2] + b[3]) / (4.0 * cos(ensemble->beam_rad))};
}

/* Four values in the ensemble's frame, as what passes the vehicle, in its level axes; or NaN. */
static struct vector read_vector(const struct pd0_ensemble *ensemble, struct pd0_bytes block,
                                 size_t offset)
{
    double values[PD0_BEAMS];

    for (size_t i = 0; i < PD0_BEAMS; i++) {
        int64_t value = pd0_signed(block, offset + 2 * i, 2);
        values[i] = value == NOT_VALID ? NAN : (double)value / 1000.0;
    }

    /* The fourth value of the other frames is the error velocity, which three beams do without. */
    struct vector v = ensemble->frame == PD0_BEAM
                          ? from_beams(values, ensemble)
                          : (struct vector){values[0], values[1], values[2]};
    if (ensemble->frame == PD0_EARTH)
        v = turn(v, -ensemble->heading_deg);
    if (ensemble->frame < PD0_SHIP) {
        if (ensemble->looks_up)
            v = (struct vector){-v.x, v.y, -v.z};
        v = turn(v, ensemble->alignment_deg);
    } else if (ensemble->levelled) {
        return v;
    }

    /* The instrument's own tilts are about its own axes, and those from outside the vehicle's. */
    double axes_deg = ensemble->own_tilts ? ensemble->alignment_deg : 0.0;
    return turn(level(turn(v, -axes_deg), ensemble), axes_deg);
}

/* Rounded to a tenth of what the instrument resolves. */
static struct pd0_speed speed_against(double x, double y)
{
    return (struct pd0_speed){!isnan(x) && !isnan(y), 0.0 - round(y * 1e4) / 1e4,
                              0.0 - round(x * 1e4) / 1e4};
}

struct pd0_speed pd0_ground_speed(const struct pd0_ensemble *ensemble)
{
    struct pd0_bytes block = pd0_block(ensemble, PD0_BOTTOM_TRACK, BOTTOM_SIZE);

    if (block.size == 0)
        return (struct pd0_speed){0};
    struct vector bed = read_vector(ensemble, block, BOTTOM_VELOCITY_AT);
    return speed_against(bed.x, bed.y);
}

struct pd0_speed pd0_water_speed(const struct pd0_ensemble *ensemble, int first, int last)
{
    const size_t cell_size = 2 * PD0_BEAMS;
    struct pd0_bytes block = pd0_block(ensemble, PD0_VELOCITY, 2 + (size_t)last * cell_size);
    double x = 0.0, y = 0.0;
    int count = 0;

    for (int cell = first; cell <= last && block.size > 0; cell++) {
        struct vector water = read_vector(ensemble, block, 2 + (size_t)(cell - 1) * cell_size);

        if (!isnan(water.x) && !isnan(water.y)) {
            x += water.x;
            y += water.y;
            count++;
        }
    }
    return count > 0 ? speed_against(x / count, y / count) : (struct pd0_speed){0};
}

double pd0_bottom_range_m(const struct pd0_ensemble *ensemble)
{
    struct pd0_bytes block = pd0_block(ensemble, PD0_BOTTOM_TRACK, BOTTOM_SIZE);
    double nearest_m = NAN;

    for (size_t i = 0; i < PD0_BEAMS; i++) {
        uint64_t range_cm = pd0_unsigned(block, BOTTOM_RANGE_AT + 2 * i, 2) |
                            pd0_unsigned(block, BOTTOM_RANGE_HIGH_AT + i, 1) << 16;

        if (range_cm > 0)
            nearest_m = fmin(nearest_m, (double)range_cm / 100.0);
    }
    return nearest_m;
}

/* The mean over the beams of a cell's echo or correlation, counted from 0; NaN if it is absent. */
static double mean_count(struct pd0_bytes block, int cell)
{
    size_t offset = 2 + (size_t)cell * PD0_BEAMS;
    double sum = 0.0;

    if (offset + PD0_BEAMS > block.size)
        return NAN;
    for (size_t i = 0; i < PD0_BEAMS; i++)
        sum += block.data[offset + i];
    return sum / PD0_BEAMS;
}

/* Where the echo shows a boundary to be, or NaN. */
static double echo_range_m(const struct pd0_ensemble *ensemble)
{
    struct pd0_bytes echo = pd0_block(ensemble, PD0_ECHO, 0);

    for (int cell = 2; cell < ensemble->cell_count; cell++)
        if (mean_count(echo, cell) - fmin(mean_count(echo, cell - 1), mean_count(echo, cell - 2)) >=
            BOUNDARY_RISE)
            return ensemble->first_cell_m + cell * ensemble->cell_m;
    return NAN;
}

/* A beam's side lobe meets a boundary at range r when the beam itself has reached r cos t. */
int pd0_clear_cells(const struct pd0_ensemble *ensemble)
{
    double beam_rad = isnan(ensemble->beam_rad) ? WIDEST_BEAM_RAD : ensemble->beam_rad;
    double range_m = pd0_bottom_range_m(ensemble);
    int count = 0;

    if (ensemble->looks_up && ensemble->depth_measured)
        range_m = fmin(range_m, ensemble->depth_m);
    if (isnan(range_m))
        range_m = echo_range_m(ensemble);
    while (count < ensemble->cell_count &&
           !(ensemble->first_cell_m + (count + 0.5) * ensemble->cell_m > range_m * cos(beam_rad)))
        count++;
    return count;
}

bool pd0_is_out_of_water(const struct pd0_ensemble *ensemble)
{
    struct pd0_bytes echo = pd0_block(ensemble, PD0_ECHO, 0);
    double nearest = mean_count(echo, 0);

    if (ensemble->looks_up && ensemble->depth_measured &&
        ensemble->depth_m < ensemble->first_cell_m)
        return true;
    return nearest < LOUDEST_NOISE &&
           fabs(nearest - mean_count(echo, ensemble->cell_count > 0 ? ensemble->cell_count - 1
                                                                    : 0)) < NOISE_SPREAD &&
           mean_count(pd0_block(ensemble, PD0_CORRELATION, 0), 0) < LOWEST_CORRELATION;
}
