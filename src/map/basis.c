#include "src/map/basis.h"

#include <math.h>

/* A cubic is followed this far outside its cell, and its tangent from there. */
static const double CUBIC_REACH_CELLS = 0.3;

static void linear(double t, double value[4], double slope[4])
{
    value[0] = 1.0 - t;
    value[1] = t;
    slope[0] = -1.0;
    slope[1] = 1.0;
}

/* The uniform cubic B-spline. */
static void cubic(double place, double value[4], double slope[4])
{
    const double t = fmin(fmax(place, -CUBIC_REACH_CELLS), 1.0 + CUBIC_REACH_CELLS);
    const double s = 1.0 - t;

    value[0] = s * s * s / 6.0;
    value[1] = 2.0 / 3.0 - t * t * (1.0 - t / 2.0);
    value[2] = 2.0 / 3.0 - s * s * (1.0 - s / 2.0);
    value[3] = t * t * t / 6.0;
    slope[0] = -s * s / 2.0;
    slope[1] = t * (1.5 * t - 2.0);
    slope[2] = s * (2.0 - 1.5 * s);
    slope[3] = t * t / 2.0;
    for (int i = 0; i < 4; i++)
        value[i] += (place - t) * slope[i];
}

void basis_evaluate(enum flam_basis basis, double east_cells, double north_cells,
                    struct basis_weights *weights)
{
    void (*const along)(double, double[4], double[4]) = basis == FLAM_CUBIC ? cubic : linear;
    const int side = basis_side(basis);
    double east[4], east_slope[4], north[4], north_slope[4];

    along(east_cells, east, east_slope);
    along(north_cells, north, north_slope);
    weights->count = side * side;
    for (int j = 0; j < side; j++) {
        for (int i = 0; i < side; i++) {
            weights->value[j * side + i] = east[i] * north[j];
            weights->d_east[j * side + i] = east_slope[i] * north[j];
            weights->d_north[j * side + i] = east[i] * north_slope[j];
        }
    }
}
