#include "src/estimator/map.h"

#include <stdlib.h>
#include <string.h>

#include "src/base/array.h"
#include "src/base/error.h"

/*
 * Retired nodes come back one by one, as if their errors were independent, when about this many
 * share each error. Their information is divided among them.
 */
static const double NODES_PER_ERROR = 6.0;

void map_init(struct map *map, const struct flam_settings *settings)
{
    *map = (struct map){.mean_block = BLOCK_NOWHERE};
    field_init(&map->field, settings);
    map->max_nodes = settings->max_nodes / (size_t)map->field.parts;
}

void map_free(struct map *map)
{
    field_free(&map->field);
    free(map->nodes.items);
    free(map->loose.items);
}

static bool in_use(const struct map *map, int site)
{
    return site >= 0 && (map->nodes.items[site].loose || map->nodes.items[site].block.slot >= 0);
}

/* The nearest nodes in use. */
static void choose_parents(const struct map *map, struct loose_node *node, struct offset *offsets)
{
    const struct site *site = &map->field.sites[node->site];
    const int reach = PRIOR_REACH_CELLS;

    for (int distance2 = 1; distance2 <= reach * reach + 1; distance2++) {
        for (int north = -reach; north <= reach; north++) {
            for (int east = -reach; east <= reach; east++) {
                if (east * east + north * north != distance2 || node->parent_count == PRIOR_PARENTS)
                    continue;

                const int parent = field_find(&map->field, site->east + east, site->north + north);

                if (in_use(map, parent)) {
                    offsets[node->parent_count] = (struct offset){east, north};
                    node->parents[node->parent_count++] = parent;
                }
            }
        }
    }
}

static void predict_from_parents(const struct field *field, const struct loose_node *node)
{
    double *value = field_value(field, node->site);

    for (int index = 0; index < field_size(field); index++) {
        const struct conditional *conditional = &node->conditionals[prior_kind_of(index / 2)];
        const int pair = index - index % 2;

        value[index] = field->mean[index];
        for (int p = 0; p < node->parent_count; p++)
            for (int b = 0; b < 2; b++)
                value[index] +=
                    conditional->weights[p][index % 2][b] *
                    (field_value(field, node->parents[p])[pair + b] - field->mean[pair + b]);
    }
}

/* What the legs had told of a retired node is what it knew beyond the prior. */
static void remember(const struct field *field, struct loose_node *node, bool retired)
{
    const int size = field_size(field);
    const float *marginal = field_marginal(field, node->site, 0);

    for (int index = 0; index < size; index++) {
        const double prior = field->variance[index / 2];
        const double variance = square(sqrt(fmax(marginal[index * size + index], 0.0)) +
                                       marginal[size * size] * sqrt(prior));
        const bool known =
            retired && field->sites[node->site].has_marginals && variance > 0.0 && variance < prior;

        node->remembered_mps[index] = field_value(field, node->site)[index];
        node->remembered_sigma_mps[index] =
            known ? sqrt(NODES_PER_ERROR / (1.0 / variance - 1.0 / prior)) : INFINITY;
    }
}

static bool loosen(struct map *map, int east, int north, const struct field *guess)
{
    struct field *field = &map->field;
    const size_t node_count = field->node_count;
    struct loose_node node = {.site = field_add_node(field, east, north)};
    const bool retired = field->node_count == node_count;
    struct offset offsets[PRIOR_PARENTS];

    if (node.site < 0 || !ARRAY_RESERVE(&map->nodes, field->count))
        return false;
    while (map->nodes.count < field->count)
        map->nodes.items[map->nodes.count++] =
            (struct node){.block = BLOCK_NOWHERE, .used_s = -INFINITY, .mark.exposure_s = INFINITY};

    choose_parents(map, &node, offsets);
    prior_condition(PRIOR_STEADY, offsets, node.parent_count, &node.conditionals[PRIOR_STEADY]);
    if (field->parts > 1)
        prior_condition(PRIOR_TIDAL, offsets, node.parent_count, &node.conditionals[PRIOR_TIDAL]);
    remember(field, &node, retired);

    const int guessed = guess != NULL ? field_find(guess, east, north) : -1;

    if (guessed >= 0 && guess->sites[guessed].has_node)
        memcpy(field_value(field, node.site), field_value(guess, guessed),
               (size_t)field_size(field) * sizeof *field->values);
    else if (!retired)
        predict_from_parents(field, &node);
    map->nodes.items[node.site].loose = true;
    return ARRAY_PUSH(&map->loose, node);
}

enum flam_code map_use_patch(struct map *map, int east, int north, double time_s,
                             const struct field *guess, bool *ready, struct flam_error *error)
{
    const int first = basis_first(map->field.basis), side = basis_side(map->field.basis);
    int sites[BASIS_MAX_NODES];
    size_t missing = 0;

    field_patch(&map->field, east, north, sites);
    for (int k = 0; k < side * side; k++)
        missing += sites[k] < 0;
    *ready = map->field.node_count + missing <= map->max_nodes;
    for (int k = 0; *ready && k < side * side; k++) {
        const int node_east = east + first + k % side, node_north = north + first + k / side;

        if (!in_use(map, sites[k])) {
            if (!loosen(map, node_east, node_north, guess))
                return FAIL_NO_MEMORY(error);
            sites[k] = field_find(&map->field, node_east, node_north);
        }
        map->nodes.items[sites[k]].used_s = fmax(map->nodes.items[sites[k]].used_s, time_s);
    }
    return FLAM_OK;
}
