/* The current and its sigma at any place. */
#include "src/map/field.h"

void field_phases(const struct field *field, double time_s, double phases[FIELD_MAX_PARTS])
{
    phases[0] = 1.0;
    for (int part = 1; part < field->parts; part += 2) {
        phases[part] = cos(field->tide_rad_per_s[part / 2] * time_s);
        phases[part + 1] = sin(field->tide_rad_per_s[part / 2] * time_s);
    }
}

static double complex blend(const struct field *field, const double *value, const double *phases)
{
    double complex current = 0.0;

    for (int part = 0; part < field->parts; part++)
        current += phases[part] * vector_load(&value[2 * part]);
    return current;
}

double complex field_current(const struct field *field, double complex place_m,
                             const double *phases)
{
    struct basis_weights weights;
    double complex current = 0.0;
    int east, north, sites[BASIS_MAX_NODES];

    if (!field_cell(field, place_m, &east, &north))
        return blend(field, field->mean, phases);
    field_patch(field, east, north, sites);
    basis_evaluate(field->basis, cimag(place_m) / field->cell_m - east,
                   creal(place_m) / field->cell_m - north, &weights);
    for (int k = 0; k < weights.count; k++) {
        const double *value = sites[k] >= 0 ? field_value(field, sites[k]) : field->mean;

        current += weights.value[k] * blend(field, value, phases);
    }
    return current;
}

static double prior_sigma(const struct field *field, const double *phases, int axis)
{
    const int size = field_size(field);
    double variance = 0.0;

    for (int a = 0; a < field->parts; a++) {
        variance += square(phases[a]) * field->variance[a];
        for (int b = 0; b < field->parts; b++)
            variance += phases[a] * phases[b] *
                        field->mean_covariance[(2 * a + axis) * size + 2 * b + axis];
    }
    return sqrt(variance);
}

/*
 * At a point of the half-cell lattice. How the missing nodes correlate with the known ones is not
 * known, so their sigmas are added, which is the worst case.
 */
static double lattice_sigma(const struct field *field, int site, int point, const double *phases,
                            int axis, double prior)
{
    if (site < 0 || !field->sites[site].has_marginals)
        return prior;

    const int size = field_size(field);
    const float *marginal = field_marginal(field, site, point);
    const double missing = marginal[size * size];
    double variance = 0.0;

    for (int a = 0; a < field->parts; a++)
        for (int b = 0; b < field->parts; b++)
            variance += phases[a] * phases[b] * marginal[(2 * a + axis) * size + 2 * b + axis];
    return sqrt(fmax(variance, 0.0)) + missing * prior;
}

double complex field_sigma(const struct field *field, double complex place_m, const double *phases)
{
    const double prior[2] = {prior_sigma(field, phases, 0), prior_sigma(field, phases, 1)};
    double sigma[2] = {0.0, 0.0};
    int east, north;

    if (!field_cell(field, place_m, &east, &north))
        return vector_load(prior);

    const double east_halves = 2.0 * (cimag(place_m) / field->cell_m - east);
    const double north_halves = 2.0 * (creal(place_m) / field->cell_m - north);

    for (int j = 0; j <= 2; j++) {
        for (int i = 0; i <= 2; i++) {
            const double weight =
                fmax(1.0 - fabs(east_halves - i), 0.0) * fmax(1.0 - fabs(north_halves - j), 0.0);
            const int site = field_find(field, east + i / 2, north + j / 2);

            for (int axis = 0; axis < 2 && weight > 0.0; axis++)
                sigma[axis] += weight * lattice_sigma(field, site, i % 2 + 2 * (j % 2), phases,
                                                      axis, prior[axis]);
        }
    }
    return vector_load(sigma);
}

double field_spread_mps2(const struct field *field)
{
    double variance = field->variance[0];

    for (int part = 1; part < field->parts; part++)
        variance += field->variance[part] / 2.0;
    return variance;
}

double field_mean_doubt_mps2(const struct field *field)
{
    const int size = field_size(field);
    double variance = 0.0;

    for (int i = 0; i < size; i++)
        variance += field->mean_covariance[i * size + i] / (i < 2 ? 2.0 : 4.0);
    return variance;
}

bool field_measured(const struct field *field, double complex place_m)
{
    int east, north;

    if (!field_cell(field, place_m, &east, &north))
        return false;
    for (int k = 0; k < 9; k++) {
        const int site = field_find(field, east + k % 3 - 1, north + k / 3 - 1);

        if (site >= 0 && field->sites[site].visited)
            return true;
    }
    return false;
}
