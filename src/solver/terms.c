#include "src/solver/terms.h"

#include <math.h>
#include <string.h>

/* Returns the weight: the slope of the loss at s. */
static double apply_loss(const struct stored_factor *factor, double s, double *cost)
{
    double c = factor->loss_scale;
    if (factor->loss == LOSS_HUBER && s > c * c) {
        *cost = c * sqrt(s) - c * c / 2;
        return c / sqrt(s);
    }
    if (factor->loss == LOSS_CAUCHY) {
        *cost = c * c * log1p(s / (c * c)) / 2;
        return 1 / (1 + s / (c * c));
    }
    *cost = s / 2;
    return 1;
}

double terms_evaluate(const struct terms *terms, int factor, double *residual, double *jacobian,
                      double *cost)
{
    const struct stored_factor *stored = &terms->factors.items[factor];
    if (jacobian != NULL)
        memset(jacobian, 0, (size_t)stored->rows * (size_t)stored->columns * sizeof *jacobian);
    stored->evaluate(terms_data(terms, stored), terms->member_values.items + stored->clique.first,
                     residual, jacobian);

    double s = 0;
    for (int i = 0; i < stored->rows; i++)
        s += residual[i] * residual[i];
    return apply_loss(stored, s, cost);
}
