#include "src/estimator/problem.h"

#include <stdlib.h>

#include "src/base/array.h"
#include "src/base/error.h"
#include "src/estimator/aids.h"
#include "src/estimator/motion.h"
#include "src/model/linear.h"
#include "src/model/node.h"

/* Wide enough for any sea, yet tides that a record cannot separate stay sane. */
static const double STEADY_MEAN_SIGMA_MPS = 0.5;
static const double TIDAL_MEAN_SIGMA_MPS = 0.3;

double problem_mean_sigma_mps(int part)
{
    return part == 0 ? STEADY_MEAN_SIGMA_MPS : TIDAL_MEAN_SIGMA_MPS;
}

int problem_variable(struct problem *problem, struct block *block, double *value, int size)
{
    if (block->variable >= 0)
        return block->variable;

    const int variable = graph_add_variable(problem->graph, value, size);

    if (ARRAY_PUSH(&problem->unknowns, (struct unknown){block, value, size}))
        block->variable = variable;
    else
        problem->out_of_memory = true;
    return variable;
}

int problem_node(struct problem *problem, int site)
{
    struct map *map = &problem->estimator->map;

    return problem_variable(problem, &map->nodes.items[site].block, field_value(&map->field, site),
                            field_size(&map->field));
}

void problem_use_noise(struct problem *problem, struct noise_use use)
{
    if (!ARRAY_PUSH(&problem->uses, use))
        problem->out_of_memory = true;
}

/* Decides whether a leg is on the map, and if so gives it the cell that it now seems to be in. */
static enum flam_code place_leg(struct flam_estimator *estimator, const struct vehicle *vehicle,
                                struct keyframe *keyframe, const struct field *guess,
                                struct flam_error *error)
{
    const struct leg *leg = &keyframe->leg;
    const double complex place_m =
        keyframe_place_m(keyframe, vehicle->calibration, leg->water.place);

    keyframe->north_rad = estimator_north_rad(estimator, place_m);
    keyframe->on_map =
        !vehicle->kept_out && !keyframe->lost &&
        estimator->clock_s - leg->end_s <= estimator->settings.map_memory_s &&
        cabs(place_m) <= estimator->settings.max_range_m &&
        field_cell(&estimator->map.field, place_m, &keyframe->cell_east, &keyframe->cell_north);
    if (!keyframe->on_map || leg->water.readings.count == 0.0)
        return FLAM_OK;
    return map_use_patch(&estimator->map, keyframe->cell_east, keyframe->cell_north, leg->end_s,
                         guess, &keyframe->on_map, error);
}

static int add_mean(struct problem *problem)
{
    struct map *map = &problem->estimator->map;
    const int size = field_size(&map->field);
    const int mean = problem_variable(problem, &map->mean_block, map->field.mean, size);
    struct linear_factor prior = {.variable_count = 1, .size = size};

    if (map->mean_block.slot < 0) {
        for (int i = 0; i < size; i++)
            linear_anchor(&prior, i, 0.0, problem_mean_sigma_mps(i / 2));

        const struct factor factor = linear_describe(&prior, &mean);

        graph_add_factor(problem->graph, &factor);
    }
    return mean;
}

static void add_loose_node(struct problem *problem, const struct loose_node *node, int mean)
{
    const struct field *field = &problem->estimator->map.field;
    struct node_factor prior = {node->conditionals, node->parent_count, field->parts, {0}};
    struct linear_factor memory = {.variable_count = 1, .size = field_size(field)};
    int variables[2 + PRIOR_PARENTS] = {problem_node(problem, node->site), mean};

    for (int p = 0; p < node->parent_count; p++)
        variables[2 + p] = problem_node(problem, node->parents[p]);
    for (int part = 0; part < field->parts; part++)
        prior.sigma_mps[part] = sqrt(field->variance[part]);

    struct factor factor = node_describe(&prior, variables);
    const int index = graph_add_factor(problem->graph, &factor);

    for (int part = 0; part < field->parts; part++) {
        struct level *level = &problem->estimator->sea[level_of_part(part)];

        problem_use_noise(problem, (struct noise_use){index, 2 * part, 2, level, 1.0});
    }

    for (int i = 0; i < memory.size; i++)
        if (isfinite(node->remembered_sigma_mps[i]))
            linear_anchor(&memory, i, node->remembered_mps[i], node->remembered_sigma_mps[i]);
    factor = linear_describe(&memory, variables);
    if (memory.rows > 0)
        graph_add_factor(problem->graph, &factor);
}

/* Any two nodes of a patch. Two from the summary are connected by it already. */
static void connect_loose_node(struct problem *problem, int site)
{
    const struct map *map = &problem->estimator->map;
    const struct site *centre = &map->field.sites[site];
    const int reach = basis_side(map->field.basis) - 1;

    for (int north = -reach; north <= reach; north++) {
        for (int east = -reach; east <= reach; east++) {
            const int other = field_find(&map->field, centre->east + east, centre->north + north);

            if (other >= 0 && map->nodes.items[other].block.variable >= 0 &&
                (other < site || !map->nodes.items[other].loose))
                graph_connect(problem->graph, map->nodes.items[site].block.variable,
                              map->nodes.items[other].block.variable);
        }
    }
}

static enum flam_code add_summary(struct problem *problem, struct flam_error *error)
{
    struct excerpt *excerpt = &problem->excerpt;
    int size = 0, count = 0;

    for (size_t i = 0; i < problem->unknowns.count; i++)
        if (problem->unknowns.items[i].block->slot >= 0)
            size += problem->unknowns.items[i].size;

    int *variables = calloc(problem->unknowns.count + 1, sizeof *variables);

    if (!excerpt_allocate(excerpt, size) || variables == NULL) {
        free(variables);
        return FAIL_NO_MEMORY(error);
    }
    for (size_t i = 0, row = 0; i < problem->unknowns.count; i++) {
        const struct unknown *unknown = &problem->unknowns.items[i];

        if (unknown->block->slot < 0)
            continue;
        variables[count++] = unknown->block->variable;
        for (int k = 0; k < unknown->size; k++)
            excerpt->rows[row++] = unknown->block->slot + k;
    }

    const enum flam_code code = excerpt_read(excerpt, &problem->estimator->summary, error);

    if (code == FLAM_OK && count > 0)
        graph_add_gaussian(problem->graph, variables, count, excerpt->mean, excerpt->information);
    free(variables);
    return code;
}

enum flam_code problem_build(struct problem *problem, struct flam_estimator *estimator,
                             const struct problem_options *options, struct flam_error *error)
{
    const struct map *map = &estimator->map;

    *problem = (struct problem){.estimator = estimator, .graph = graph_create(&options->limits)};
    if (problem->graph == NULL)
        return FAIL_NO_MEMORY(error);

    /* Growing the map moves its values, so all of that comes before the first variable. */
    FOR_EACH_VEHICLE (vehicle, estimator)
        for (size_t k = 1; k <= vehicle->graph_legs; k++)
            TRY(place_leg(estimator, vehicle, &vehicle->window.items[k], options->guess, error));

    FOR_EACH_VEHICLE (vehicle, estimator) {
        if (vehicle->graph_legs > 0)
            motion_add_start(problem, vehicle);
        for (size_t k = 1; k <= vehicle->graph_legs; k++) {
            motion_add_leg(problem, vehicle, &vehicle->window.items[k]);
            aids_add_leg(problem, vehicle, &vehicle->window.items[k]);
        }
        if (vehicle->graph_legs > 0)
            aids_add_calibration(problem, vehicle);
    }

    const int mean = add_mean(problem);

    for (size_t i = 0; i < map->loose.count; i++)
        add_loose_node(problem, &map->loose.items[i], mean);
    for (size_t i = 0; options->map_marginals && i < map->loose.count; i++)
        connect_loose_node(problem, map->loose.items[i].site);
    return problem->out_of_memory ? FAIL_NO_MEMORY(error) : add_summary(problem, error);
}

void problem_free(struct problem *problem)
{
    for (size_t i = 0; i < problem->unknowns.count; i++)
        problem->unknowns.items[i].block->variable = -1;
    graph_destroy(problem->graph);
    free(problem->unknowns.items);
    free(problem->uses.items);
    excerpt_free(&problem->excerpt);
}
