#include "src/model/node.h"

/* One row: the residual along a row of the whitening matrix, for one part. */
static double evaluate_row(const struct node_factor *node, const double *const *x, int part,
                           int axis, double *slopes)
{
    const struct conditional *conditional = &node->conditionals[prior_kind_of(part)];
    const double *whitening = conditional->whitening[axis];
    const int size = 2 * node->parts;
    double residual = 0.0;

    for (int b = 0; b < 2; b++) {
        const int index = 2 * part + b;

        for (int p = -1; p < node->parent_count; p++) {
            const int variable = p < 0 ? 0 : 2 + p;
            const double slope = (p < 0 ? whitening[b]
                                        : -whitening[0] * conditional->weights[p][0][b] -
                                              whitening[1] * conditional->weights[p][1][b]) /
                                 node->sigma_mps[part];

            residual += slope * (x[variable][index] - x[1][index]);
            if (slopes != NULL) {
                slopes[variable * size + index] = slope;
                slopes[size + index] -= slope;
            }
        }
    }
    return residual;
}

static void evaluate(const void *data, const double *const *x, double *residual, double *jacobian)
{
    const struct node_factor *node = data;
    const int size = 2 * node->parts, columns = size * (2 + node->parent_count);

    for (int row = 0; row < size; row++)
        residual[row] = evaluate_row(node, x, row / 2, row % 2,
                                     jacobian != NULL ? &jacobian[row * columns] : NULL);
}

struct factor node_describe(const struct node_factor *node, const int *variables)
{
    return (struct factor){
        .evaluate = evaluate,
        .data = node,
        .data_size = sizeof *node,
        .variables = variables,
        .variable_count = 2 + node->parent_count,
        .rows = 2 * node->parts,
    };
}
