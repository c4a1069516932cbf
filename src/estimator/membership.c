#include "src/estimator/membership.h"

#include <stdlib.h>

#include "src/base/array.h"
#include "src/base/error.h"

void membership_add(struct membership *members, struct block *block, int size, bool stays)
{
    if ((block->slot >= 0 || block->variable >= 0) &&
        !ARRAY_PUSH(members, (struct member){block, size, stays}))
        members->out_of_memory = true;
}

struct claim {
    double used_s; /* infinite for a node under a leg that stays in its window */
    int site;
};

static int by_strength(const void *left, const void *right)
{
    const struct claim *a = left, *b = right;

    if (a->used_s != b->used_s)
        return a->used_s > b->used_s ? -1 : 1;
    return a->site - b->site;
}

static void claim_for_windows(const struct flam_estimator *estimator, struct claim *claims)
{
    FOR_EACH_VEHICLE (vehicle, estimator) {
        for (size_t k = vehicle->graph_legs + 1; k < vehicle->window.count; k++) {
            const struct keyframe *keyframe = &vehicle->window.items[k];
            int sites[BASIS_MAX_NODES];

            field_patch(&estimator->map.field, keyframe->cell_east, keyframe->cell_north, sites);
            for (int i = 0; keyframe->on_map && i < BASIS_MAX_NODES; i++)
                if (sites[i] >= 0)
                    claims[sites[i]].used_s = INFINITY;
        }
    }
}

void membership_add_map(struct membership *members, struct flam_estimator *estimator)
{
    struct map *map = &estimator->map;
    const int size = field_size(&map->field);
    struct claim *claims = calloc(map->nodes.count + 1, sizeof *claims);
    int rows = 0;

    membership_add(members, &map->mean_block, size, true);
    if (claims == NULL) {
        members->out_of_memory = true;
        return;
    }
    for (size_t site = 0; site < map->nodes.count; site++)
        claims[site] = (struct claim){map->nodes.items[site].used_s, (int)site};
    claim_for_windows(estimator, claims);
    qsort(claims, map->nodes.count, sizeof *claims, by_strength);
    for (size_t i = 0; i < map->nodes.count; i++) {
        const size_t listed = members->count;

        membership_add(members, &map->nodes.items[claims[i].site].block, size,
                       claims[i].used_s == INFINITY || rows + size <= MEMBERSHIP_MAP_ROWS);
        rows += members->count > listed ? size : 0;
    }
    free(claims);
}

/* The rows of a fold. Each array has room for every unknown and every row of a member. */
struct layout {
    int *variables; /* of the posterior: the excerpt's, then the members that are new */
    int variable_count;
    int *starts; /* by variable: its first row in the posterior */
    int size;    /* of the posterior */
    int *rest, rest_count;
    int *kept, kept_count;
};

static void lay_variable(struct layout *layout, int variable, int size)
{
    layout->variables[layout->variable_count++] = variable;
    layout->starts[variable] = layout->size;
    layout->size += size;
}

static void lay_out(struct layout *layout, const struct membership *members,
                    const struct problem *problem)
{
    for (size_t i = 0; i < problem->unknowns.count; i++)
        if (problem->unknowns.items[i].block->slot >= 0)
            lay_variable(layout, (int)i, problem->unknowns.items[i].size);
    for (size_t i = 0; i < members->count; i++) {
        const struct member *member = &members->items[i];
        const struct block block = *member->block;

        if (member->stays && block.slot < 0)
            lay_variable(layout, block.variable, member->size);
        for (int k = 0; member->stays && k < member->size; k++) {
            if (block.variable < 0)
                layout->rest[layout->rest_count++] = block.slot + k;
            else
                layout->kept[layout->kept_count++] = layout->starts[block.variable] + k;
        }
    }
}

static void assign_slots(const struct membership *members, int rest_count)
{
    int rest_slot = 0, kept_slot = rest_count;

    for (size_t i = 0; i < members->count; i++) {
        const struct member *member = &members->items[i];
        int *next = member->block->variable < 0 ? &rest_slot : &kept_slot;

        member->block->slot = member->stays ? *next : -1;
        *next += member->stays ? member->size : 0;
    }
}

static enum flam_code replace_summary(const struct layout *layout, struct problem *problem,
                                      struct flam_error *error)
{
    struct summary posterior;
    enum flam_code code =
        summary_allocate(&posterior, layout->size)
            ? graph_marginalise(problem->graph, layout->variables, layout->variable_count,
                                posterior.mean, posterior.covariance, error)
            : FAIL_NO_MEMORY(error);

    if (code == FLAM_OK &&
        !summary_update(&problem->estimator->summary, &problem->excerpt, &posterior, layout->rest,
                        layout->rest_count, layout->kept, layout->kept_count))
        code = FAIL_NO_MEMORY(error);
    summary_free(&posterior);
    return code;
}

enum flam_code membership_apply(const struct membership *members, struct problem *problem,
                                struct flam_error *error)
{
    size_t room = problem->unknowns.count;

    for (size_t i = 0; i < members->count; i++)
        room += (size_t)members->items[i].size;

    int *integers = calloc(4 * room + 1, sizeof *integers);

    if (integers == NULL || members->out_of_memory) {
        free(integers);
        return FAIL_NO_MEMORY(error);
    }

    struct layout layout = {
        .variables = integers,
        .starts = integers + room,
        .rest = integers + 2 * room,
        .kept = integers + 3 * room,
    };

    lay_out(&layout, members, problem);

    const enum flam_code code = replace_summary(&layout, problem, error);

    if (code == FLAM_OK)
        assign_slots(members, layout.rest_count);
    free(integers);
    return code;
}
