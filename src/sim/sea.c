#include "src/sim/sea.h"

#include <math.h>

/* u = −πA sin(πx/L) cos(πy/L), v = πA cos(πx/L) sin(πy/L) */
static const double GYRE_A_MPS = 0.1;
static const double GYRE_L_M = 10.0;

static const double M2_RAD_PER_S = 2.0 * M_PI / 44714.1644;
static const double EDDIES_RMS_MPS = 0.3;

/* A flat ellipse along a south-west to north-east channel, in shares of the tide's amplitude. */
static const double TIDE_MAJOR_AXIS[2] = {0.8, 0.6};
static const double TIDE_MINOR_AXIS[2] = {-0.15, 0.2};
static const double TIDE_VARIATION = 0.2;

struct spectrum {
    int count;
    double longest_m, shortest_m;
    double unsteadiness; /* a mode's frequency over its eddy turnover rate, √(k³E) */
};

static const struct spectrum EDDIES = {30, 2500.0, 500.0, 0.0};
static const struct spectrum TIDE_EDDIES = {6, 8000.0, 2000.0, 0.0};
static const struct spectrum TANK_TURBULENCE = {SEA_MAX_MODES, 1.0, 0.001, 0.5};
static const struct spectrum SEA_TURBULENCE = {SEA_MAX_MODES, 30.0, 1.0, 0.5};

/*
 * Kinematic simulation. Wavenumbers rise geometrically, so a mode stands for a band Δk ∝ k, and
 * with E ∝ k^(−5/3) its share of the energy is ∝ k^(−2/3). A mode of amplitude a holds EΔk = a²/4.
 */
static void field_init(struct sea_field *field, const struct spectrum *spectrum, double rms_mps,
                       struct flam_random random)
{
    const double band = log(spectrum->longest_m / spectrum->shortest_m) / (spectrum->count - 1);
    double total = 0.0;

    for (int i = 0; i < spectrum->count; i++)
        total += exp(-2.0 / 3.0 * band * i);
    field->count = rms_mps > 0.0 ? spectrum->count : 0;
    for (int i = 0; i < field->count; i++) {
        const double k = 2.0 * M_PI / spectrum->longest_m * exp(band * i);
        const double amplitude_mps = rms_mps * sqrt(2.0 * exp(-2.0 / 3.0 * band * i) / total);
        const double energy = amplitude_mps * amplitude_mps / (4.0 * k * band);
        const double direction_rad = flam_random_uniform(&random, 0.0, 2.0 * M_PI);
        const double c = cos(direction_rad), s = sin(direction_rad);

        field->modes[i] = (struct sea_mode){
            .wave_rad_per_m = {k * c, k * s},
            .velocity_mps = {-amplitude_mps * s, amplitude_mps * c},
            .frequency_rad_per_s = spectrum->unsteadiness * sqrt(k * k * k * energy),
            .phase_rad = flam_random_uniform(&random, 0.0, 2.0 * M_PI),
        };
    }
}

static void field_add(const struct sea_field *field, const double place_m[2], double elapsed_s,
                      double weight, double flow_mps[2])
{
    for (int i = 0; i < field->count; i++) {
        const struct sea_mode *mode = &field->modes[i];
        const double share = weight * cos(mode->wave_rad_per_m[0] * place_m[0] +
                                          mode->wave_rad_per_m[1] * place_m[1] +
                                          mode->frequency_rad_per_s * elapsed_s + mode->phase_rad);

        flow_mps[0] += share * mode->velocity_mps[0];
        flow_mps[1] += share * mode->velocity_mps[1];
    }
}

/* Each field has a generator of its own, so that leaving one out does not change the others. */
static struct flam_random branch(struct flam_random *random)
{
    return flam_random_seed(flam_random_next(random));
}

static void tide_init(struct sea_field *field, const double axis[2], double amplitude_mps,
                      struct flam_random random)
{
    field_init(field, &TIDE_EDDIES, TIDE_VARIATION * amplitude_mps, random);
    if (amplitude_mps > 0.0) {
        field->modes[field->count++] =
            (struct sea_mode){.velocity_mps = {amplitude_mps * axis[0], amplitude_mps * axis[1]}};
    }
}

void sea_init(struct sea *sea, const struct sim_options *options, struct flam_random *random)
{
    const bool tank = options->scenario != SIM_FLEET;

    sea->has_gyres = tank;
    sea->start_s = options->start_s;
    sea->reversal_s = options->reversal_s;
    field_init(&sea->eddies, &EDDIES, tank ? 0.0 : EDDIES_RMS_MPS, branch(random));
    field_init(&sea->turbulence, tank ? &TANK_TURBULENCE : &SEA_TURBULENCE, options->turbulence_mps,
               branch(random));
    tide_init(&sea->tide_cosine, TIDE_MAJOR_AXIS, options->tide_mps, branch(random));
    tide_init(&sea->tide_sine, TIDE_MINOR_AXIS, options->tide_mps, branch(random));
}

void sea_mean_flow(const struct sea *sea, const double place_m[2], double time_s,
                   double flow_mps[2])
{
    const double sign = time_s < sea->reversal_s ? 1.0 : -1.0;
    const double tide_rad = M2_RAD_PER_S * (time_s - sea->start_s);

    flow_mps[0] = flow_mps[1] = 0.0;
    if (sea->has_gyres) {
        const double x = M_PI * place_m[0] / GYRE_L_M, y = M_PI * place_m[1] / GYRE_L_M;

        flow_mps[0] = -sign * M_PI * GYRE_A_MPS * sin(x) * cos(y);
        flow_mps[1] = sign * M_PI * GYRE_A_MPS * cos(x) * sin(y);
    }
    field_add(&sea->eddies, place_m, 0.0, sign, flow_mps);
    field_add(&sea->tide_cosine, place_m, 0.0, cos(tide_rad), flow_mps);
    field_add(&sea->tide_sine, place_m, 0.0, sin(tide_rad), flow_mps);
}

void sea_flow(const struct sea *sea, const double place_m[2], double time_s, double flow_mps[2])
{
    sea_mean_flow(sea, place_m, time_s, flow_mps);
    field_add(&sea->turbulence, place_m, time_s - sea->start_s, 1.0, flow_mps);
}
