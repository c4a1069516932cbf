#include "client/import/glide.h"

#include <math.h>

#include "src/base/angle.h"

/* A Slocum's path is about this much steeper than its hull. */
static const double ANGLE_OF_ATTACK_RAD = 3.0 * RAD_PER_DEG;

/* Nearer to level than this it is turning over, and the tangent would magnify any noise. */
static const double SHALLOWEST_GLIDE_RAD = 10.0 * RAD_PER_DEG;

/* Level and slower than this, it hangs in the water. */
static const double HOVERING_MPS = 0.02;

/* Long enough to smooth the pressure sensor's steps, and short beside a dive. */
static const double RATE_WINDOW_S = 20.0;
static const double LONGEST_DEPTH_GAP_S = 300.0;

/* Files sent ashore keep a pitch only every few minutes. An older one may be from a turn. */
static const double FRESH_PITCH_S = 20.0;

void glide_add_pitch(struct glide *glide, double time_s, double pitch_rad)
{
    struct glide_pitches *usual = pitch_rad < 0.0 ? &glide->diving : &glide->climbing;

    if (!(fabs(pitch_rad) < M_PI_2 - ANGLE_OF_ATTACK_RAD))
        return;
    glide->has_pitch = true;
    glide->pitch_rad = pitch_rad;
    glide->pitch_time_s = time_s;
    if (fabs(pitch_rad) >= SHALLOWEST_GLIDE_RAD)
        usual->sizes_rad[usual->count++ % GLIDE_PITCHES] = fabs(pitch_rad);
}

bool glide_knows_usual_pitches(const struct glide *glide)
{
    return glide->diving.count >= GLIDE_PITCHES && glide->climbing.count >= GLIDE_PITCHES;
}

double glide_add_depth(struct glide *glide, double time_s, double depth_m)
{
    double descent_mps = NAN;

    for (size_t back = 1; back <= glide->depth_count && back <= GLIDE_DEPTHS; back++) {
        struct glide_depth then = glide->depths[(glide->depth_count - back) % GLIDE_DEPTHS];
        double span_s = time_s - then.time_s;

        if (span_s <= 0.0 || span_s > (back == 1 ? LONGEST_DEPTH_GAP_S : RATE_WINDOW_S))
            break;
        descent_mps = (depth_m - then.depth_m) / span_s;
    }
    glide->depths[glide->depth_count++ % GLIDE_DEPTHS] = (struct glide_depth){time_s, depth_m};
    return descent_mps;
}

/* The median, and of an even number the steeper: the pitches of a turn are the shallow ones. */
static double usual_pitch_rad(const struct glide_pitches *pitches)
{
    size_t count = pitches->count < GLIDE_PITCHES ? pitches->count : GLIDE_PITCHES;
    double median_rad = NAN;

    for (size_t i = 0; i < count; i++) {
        size_t not_above = 0;

        for (size_t j = 0; j < count; j++)
            not_above += pitches->sizes_rad[j] <= pitches->sizes_rad[i];
        if (not_above > count / 2)
            median_rad = fmin(median_rad, pitches->sizes_rad[i]);
    }
    return median_rad;
}

/* u = |w| / tan(|pitch| + angle of attack) */
double glide_speed_mps(const struct glide *glide, double time_s, double descent_mps)
{
    bool diving = descent_mps > 0.0;
    double pitch_rad;

    if (glide->has_pitch && fabs(time_s - glide->pitch_time_s) <= FRESH_PITCH_S) {
        pitch_rad = diving ? -glide->pitch_rad : glide->pitch_rad;
        if (pitch_rad < SHALLOWEST_GLIDE_RAD)
            return fabs(descent_mps) < HOVERING_MPS ? 0.0 : NAN;
    } else {
        pitch_rad = usual_pitch_rad(diving ? &glide->diving : &glide->climbing);
    }
    return fabs(descent_mps) / tan(pitch_rad + ANGLE_OF_ATTACK_RAD);
}
