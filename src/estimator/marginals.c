#include "src/estimator/marginals.h"

#include <stdlib.h>
#include <string.h>

bool marginals_follow(const struct problem *problem)
{
    const struct summary *summary = &problem->estimator->summary;
    const struct map *map = &problem->estimator->map;
    double *mean = calloc((size_t)(summary->size + problem->excerpt.size) + 1, sizeof *mean);

    if (mean == NULL)
        return false;

    double *values = &mean[summary->size];

    for (size_t i = 0, row = 0; i < problem->unknowns.count; i++) {
        const struct unknown *unknown = &problem->unknowns.items[i];

        for (int k = 0; unknown->block->slot >= 0 && k < unknown->size; k++)
            values[row++] = unknown->value[k];
    }

    const bool ok = summary_condition(summary, &problem->excerpt, values, mean);

    for (size_t site = 0; ok && site < map->nodes.count; site++) {
        const struct block block = map->nodes.items[site].block;

        if (block.slot >= 0 && block.variable < 0)
            memcpy(field_value(&map->field, (int)site), &mean[block.slot],
                   (size_t)field_size(&map->field) * sizeof *mean);
    }
    free(mean);
    return ok;
}

/* Covariances come from the graph if there is one, and otherwise from the summary. */
struct source {
    struct flam_estimator *estimator;
    const struct graph *graph;
    struct basis_weights weights[FIELD_LATTICE];
};

static struct source source_make(struct flam_estimator *estimator, const struct graph *graph)
{
    struct source source = {.estimator = estimator, .graph = graph};

    for (int point = 0; point < FIELD_LATTICE; point++)
        basis_evaluate(estimator->map.field.basis, point % 2 == 0 ? 0.0 : 0.5,
                       point < 2 ? 0.0 : 0.5, &source.weights[point]);
    return source;
}

static bool source_has(const struct source *source, struct block block)
{
    return (source->graph != NULL ? block.variable : block.slot) >= 0;
}

static void source_read(const struct source *source, struct block a, struct block b,
                        double *covariance)
{
    const int size = field_size(&source->estimator->map.field);

    if (source->graph != NULL) {
        graph_covariance(source->graph, a.variable, b.variable, covariance, (size_t)size);
        return;
    }
    for (int i = 0; i < size; i++)
        memcpy(&covariance[i * size], &summary_row(&source->estimator->summary, a.slot + i)[b.slot],
               (size_t)size * sizeof *covariance);
}

/* At each lattice point: Σ_ab w_a w_b Cov(a, b), over the patch's nodes that the source has. */
static void fill_site(const struct source *source, int site, const struct block *blocks)
{
    struct field *field = &source->estimator->map.field;
    const int size = field_size(field), count = source->weights[0].count;
    double halves[FIELD_LATTICE][FIELD_MAX_SIZE * FIELD_MAX_SIZE], missing[FIELD_LATTICE] = {0};
    double covariance[FIELD_MAX_SIZE * FIELD_MAX_SIZE];

    for (int point = 0; point < FIELD_LATTICE; point++)
        memset(halves[point], 0, (size_t)(size * size) * sizeof **halves);
    for (int a = 0; a < count; a++) {
        for (int point = 0; point < FIELD_LATTICE && !source_has(source, blocks[a]); point++)
            missing[point] += source->weights[point].value[a];
        for (int b = 0; b <= a && source_has(source, blocks[a]); b++) {
            if (!source_has(source, blocks[b]))
                continue;
            source_read(source, blocks[a], blocks[b], covariance);
            for (int point = 0; point < FIELD_LATTICE; point++) {
                const double *w = source->weights[point].value;
                const double weight = w[a] * w[b] * (a == b ? 0.5 : 1.0);

                for (int i = 0; i < size * size; i++)
                    halves[point][i] += weight * covariance[i];
            }
        }
    }
    for (int point = 0; point < FIELD_LATTICE; point++) {
        float *marginal = field_marginal(field, site, point);

        for (int i = 0; i < size; i++)
            for (int j = 0; j < size; j++)
                marginal[i * size + j] =
                    (float)(halves[point][i * size + j] + halves[point][j * size + i]);
        marginal[size * size] = (float)missing[point];
    }
    field->sites[site].has_marginals = true;
}

static void fill_sites(const struct source *source)
{
    struct map *map = &source->estimator->map;
    struct field *field = &map->field;

    for (size_t index = 0; index < field->count; index++) {
        const struct site *site = &field->sites[index];
        struct block blocks[BASIS_MAX_NODES];
        int sites[BASIS_MAX_NODES];
        bool complete = true;

        field_patch(field, site->east, site->north, sites);
        for (int k = 0; k < BASIS_MAX_NODES; k++) {
            blocks[k] = sites[k] >= 0 ? map->nodes.items[sites[k]].block : BLOCK_NOWHERE;
            complete = complete && (sites[k] < 0 || source_has(source, blocks[k]));
        }
        if (complete || !site->has_marginals)
            fill_site(source, (int)index, blocks);
    }
    source_read(source, map->mean_block, map->mean_block, field->mean_covariance);
}

static void mark_visits(struct flam_estimator *estimator)
{
    struct field *field = &estimator->map.field;

    FOR_EACH_VEHICLE (vehicle, estimator) {
        for (size_t k = 1; k <= vehicle->graph_legs; k++) {
            const struct keyframe *keyframe = &vehicle->window.items[k];

            if (keyframe->on_map && leg_measures_water(&keyframe->leg))
                field->sites[field_find(field, keyframe->cell_east, keyframe->cell_north)].visited =
                    true;
        }
    }
}

void marginals_from_problem(const struct problem *problem)
{
    const struct source source = source_make(problem->estimator, problem->graph);

    fill_sites(&source);
    mark_visits(problem->estimator);
}

void marginals_from_summary(struct flam_estimator *estimator)
{
    const struct source source = source_make(estimator, NULL);

    fill_sites(&source);
}
