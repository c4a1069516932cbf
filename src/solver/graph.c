/* Building a graph. */
#include "src/solver/graph.h"

#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/array.h"
#include "src/solver/system.h"

struct graph *graph_create(const struct graph_limits *limits)
{
    struct graph *graph = calloc(1, sizeof *graph);
    if (graph == NULL)
        return NULL;
    graph->limits = *limits;
    if (!ARRAY_RESERVE(&graph->problem.copies, 1))
        graph->out_of_memory = true;
    return graph;
}

void graph_destroy(struct graph *graph)
{
    if (graph == NULL)
        return;
    system_destroy(graph->system);
    free(graph->problem.variables.items);
    free(graph->problem.factors.items);
    free(graph->problem.gaussians.items);
    free(graph->problem.connections.items);
    free(graph->problem.members.items);
    free(graph->problem.member_values.items);
    free(graph->problem.copies.items);
    free(graph);
}

int graph_add_variable(struct graph *graph, double *value, int size)
{
    assert(graph->system == NULL && size > 0);
    int index = (int)graph->problem.variables.count;
    if (!ARRAY_PUSH(&graph->problem.variables, (struct graph_variable){value, size, false}))
        graph->out_of_memory = true;
    return index;
}

void graph_hold(struct graph *graph, int variable)
{
    assert(graph->system == NULL);
    if (!graph->out_of_memory)
        graph->problem.variables.items[variable].held = true;
}

/* Stores a list of variables, and adds up their sizes. False once memory has run out. */
static bool add_clique(struct graph *graph, const int *variables, int count, struct clique *clique,
                       int *size)
{
    assert(graph->system == NULL);
    struct problem *problem = &graph->problem;
    size_t wanted = problem->members.count + (size_t)count;
    if (graph->out_of_memory || wanted > INT_MAX || !ARRAY_RESERVE(&problem->members, wanted) ||
        !ARRAY_RESERVE(&problem->member_values, wanted))
        return false;

    *clique = (struct clique){(int)problem->members.count, count};
    *size = 0;
    for (int i = 0; i < count; i++) {
        assert(variables[i] >= 0 && (size_t)variables[i] < problem->variables.count);
        const struct graph_variable *variable = &problem->variables.items[variables[i]];
        problem->members.items[problem->members.count++] = variables[i];
        problem->member_values.items[problem->member_values.count++] = variable->value;
        *size += variable->size;
    }
    return true;
}

static bool keep_data(struct problem *problem, const struct factor *factor,
                      struct stored_factor *stored)
{
    if (factor->data_size == 0) {
        stored->borrowed = factor->data;
        return true;
    }
    size_t units = (factor->data_size + sizeof(max_align_t) - 1) / sizeof(max_align_t);
    if (!ARRAY_RESERVE(&problem->copies, problem->copies.count + units))
        return false;
    stored->copy_at = problem->copies.count;
    memcpy(problem->copies.items + stored->copy_at, factor->data, factor->data_size);
    problem->copies.count += units;
    return true;
}

int graph_add_factor(struct graph *graph, const struct factor *factor)
{
    assert(factor->loss == LOSS_SQUARE || factor->loss_scale > 0);
    struct problem *problem = &graph->problem;
    int index = (int)problem->factors.count;
    struct stored_factor stored = {
        .evaluate = factor->evaluate,
        .rows = factor->rows,
        .loss = factor->loss,
        .loss_scale = factor->loss_scale,
    };
    if (!add_clique(graph, factor->variables, factor->variable_count, &stored.clique,
                    &stored.columns) ||
        !keep_data(problem, factor, &stored) || !ARRAY_PUSH(&problem->factors, stored))
        graph->out_of_memory = true;
    return index;
}

void graph_add_gaussian(struct graph *graph, const int *variables, int variable_count,
                        const double *mean, const double *information)
{
    struct gaussian gaussian = {.mean = mean, .information = information};
    if (variable_count == 0)
        return;
    if (!add_clique(graph, variables, variable_count, &gaussian.clique, &gaussian.size) ||
        !ARRAY_PUSH(&graph->problem.gaussians, gaussian))
        graph->out_of_memory = true;
}

void graph_connect(struct graph *graph, int a, int b)
{
    struct clique clique;
    int size;
    if (a == b)
        return;
    if (!add_clique(graph, (const int[]){a, b}, 2, &clique, &size) ||
        !ARRAY_PUSH(&graph->problem.connections, clique))
        graph->out_of_memory = true;
}

struct graph_count graph_count(const struct graph *graph)
{
    const struct problem *problem = &graph->problem;
    return (struct graph_count){(int)problem->variables.count, (int)problem->factors.count,
                                (int)problem->gaussians.count};
}

struct graph_variable graph_variable(const struct graph *graph, int variable)
{
    return graph->problem.variables.items[variable];
}

struct factor graph_factor(const struct graph *graph, int factor)
{
    const struct stored_factor *stored = &graph->problem.factors.items[factor];
    return (struct factor){
        .evaluate = stored->evaluate,
        .data = problem_data(&graph->problem, stored),
        .variables = problem_members(&graph->problem, stored->clique),
        .variable_count = stored->clique.count,
        .rows = stored->rows,
        .loss = stored->loss,
        .loss_scale = stored->loss_scale,
    };
}
