#include "src/solver/normal.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "src/base/array.h"

static int larger(int a, int b)
{
    return a > b ? a : b;
}

/* Returns how many there are. */
static int sort_slots(const struct normal *normal, struct clique clique, struct slot *slots)
{
    const int *members = terms_members(normal->terms, clique);
    int count = 0, column = 0;
    for (int i = 0; i < clique.count; i++) {
        struct slot slot = {normal->first_unknown[members[i]], column,
                            normal->terms->variables.items[members[i]].size};
        column += slot.size;
        if (slot.unknown < 0)
            continue;
        int place = count++;
        for (; place > 0 && slots[place - 1].unknown > slot.unknown; place--)
            slots[place] = slots[place - 1];
        slots[place] = slot;
    }
    return count;
}

bool normal_init(struct normal *normal, const struct terms *terms, const struct tree *tree,
                 const int *first_unknown, struct team *team, struct pool *pool)
{
    *normal = (struct normal){terms, tree, team, .first_unknown = first_unknown};
    normal->slots = POOL_TAKE(pool, terms->members.count, struct slot);
    normal->factors = POOL_TAKE(pool, terms->factors.count, struct factor_rows);
    normal->gaussians = POOL_TAKE(pool, terms->gaussians.count, struct gaussian);
    int term_count = (int)(terms->factors.count + terms->gaussians.count);
    normal->terms_of_front = lists_take(pool, tree->front_count, term_count);
    if (pool->failed)
        return false;
    lists_group(tree->front_of_clique, term_count, &normal->terms_of_front);

    int row_count = 0, most_rows = 0, most_entries = 0;
    for (size_t i = 0; i < terms->factors.count; i++) {
        const struct stored_factor *factor = &terms->factors.items[i];
        normal->factors[i] = (struct factor_rows){
            .first_slot = factor->clique.first,
            .slot_count = sort_slots(normal, factor->clique, normal->slots + factor->clique.first),
            .first_row = row_count,
        };
        row_count += factor->rows;
        most_rows = larger(most_rows, factor->rows);
        most_entries = larger(most_entries, factor->rows * factor->columns);
    }
    for (size_t g = 0; g < terms->gaussians.count; g++)
        normal->gaussians[g] =
            gaussian_make(terms, &terms->gaussians.items[g], first_unknown, pool);

    normal->row_length = POOL_TAKE(pool, row_count, int);
    normal->gradient = POOL_TAKE(pool, tree->unknown_count, double);
    normal->diagonal = POOL_TAKE(pool, tree->unknown_count, double);
    for (int lane = 0; lane < tree->lane_count; lane++)
        normal->lanes[lane] = (struct normal_lane){
            .residual = POOL_TAKE(pool, most_rows, double),
            .jacobian = POOL_TAKE(pool, most_entries, double),
            .sum = POOL_TAKE(pool, tree->unknown_count, double),
            .diagonal = POOL_TAKE(pool, tree->unknown_count, double),
            .front_rows = POOL_TAKE(pool, tree->tallest, int),
        };
    return !pool->failed;
}

void normal_free(struct normal *normal)
{
    for (int lane = 0; lane < TEAM_MAX_SIZE; lane++) {
        free(normal->lanes[lane].unknowns.items);
        free(normal->lanes[lane].values.items);
    }
}

size_t normal_bytes(const struct normal *normal)
{
    size_t entries = 0;
    for (size_t i = 0; i < normal->terms->factors.count; i++) {
        const struct stored_factor *factor = &normal->terms->factors.items[i];
        entries += (size_t)factor->rows * (size_t)factor->columns;
    }
    return entries * (sizeof(int) + sizeof(double));
}

/* Lanes take runs of this many factors in turn, so that each gets some of every kind. */
enum {
    FACTOR_RUN = 256
};

static int first_factor(int lane)
{
    return lane * FACTOR_RUN;
}

static int next_factor(int factor, int lane_count)
{
    return (factor + 1) % FACTOR_RUN != 0 ? factor + 1 : factor + 1 + (lane_count - 1) * FACTOR_RUN;
}

static void cost_lane(void *context, int lane, int lane_count)
{
    struct normal *normal = context;
    int count = (int)normal->terms->factors.count;
    double sum = 0, cost;
    for (int i = first_factor(lane); i < count; i = next_factor(i, lane_count)) {
        terms_evaluate(normal->terms, i, normal->lanes[lane].residual, NULL, &cost);
        sum += cost;
    }
    normal->lanes[lane].cost = sum;
}

double normal_cost(struct normal *normal)
{
    double cost = 0;
    team_run(normal->team, cost_lane, normal);
    for (int lane = 0; lane < normal->tree->lane_count; lane++)
        cost += normal->lanes[lane].cost;
    for (size_t g = 0; g < normal->terms->gaussians.count; g++)
        cost += gaussian_evaluate(&normal->gaussians[g], NULL);
    return cost;
}

/* Stores the rows of the factor just evaluated, and adds them to the gradient and the diagonal. */
static bool keep_rows(struct normal *normal, int factor, int lane, double weight)
{
    const struct stored_factor *stored = &normal->terms->factors.items[factor];
    struct factor_rows *kept = &normal->factors[factor];
    struct normal_lane *own = &normal->lanes[lane];
    size_t room = own->values.count + (size_t)stored->rows * (size_t)stored->columns;
    if (!ARRAY_RESERVE(&own->unknowns, room) || !ARRAY_RESERVE(&own->values, room))
        return false;

    const struct slot *slots = normal->slots + kept->first_slot;
    double root = sqrt(weight);
    kept->lane = lane;
    kept->root_weight = root;
    kept->first_entry = own->values.count;
    for (int r = 0; r < stored->rows; r++) {
        const double *row = own->jacobian + (size_t)r * stored->columns;
        int *unknowns = own->unknowns.items + own->values.count;
        double *values = own->values.items + own->values.count;
        int length = 0;
        for (int s = 0; s < kept->slot_count; s++) {
            struct slot slot = slots[s];
            for (int j = 0; j < slot.size; j++) {
                unknowns[length] = slot.unknown + j;
                values[length] = row[slot.column + j];
                length += row[slot.column + j] != 0;
            }
        }
        double residual = root * own->residual[r];
        for (int i = 0; i < length; i++) {
            double value = values[i] *= root;
            own->sum[unknowns[i]] += value * residual;
            own->diagonal[unknowns[i]] += value * value;
        }
        normal->row_length[kept->first_row + r] = length;
        own->values.count += (size_t)length;
    }
    return true;
}

static void update_lane(void *context, int lane, int lane_count)
{
    struct normal *normal = context;
    struct normal_lane *own = &normal->lanes[lane];
    int count = (int)normal->terms->factors.count;
    memset(own->sum, 0, (size_t)normal->tree->unknown_count * sizeof(double));
    memset(own->diagonal, 0, (size_t)normal->tree->unknown_count * sizeof(double));
    own->values.count = 0;

    double sum = 0, cost;
    bool ok = true;
    for (int i = first_factor(lane); ok && i < count; i = next_factor(i, lane_count)) {
        double weight = terms_evaluate(normal->terms, i, own->residual, own->jacobian, &cost);
        ok = keep_rows(normal, i, lane, weight);
        sum += cost;
    }
    own->cost = sum;
    own->out_of_memory = !ok;
}

bool normal_update(struct normal *normal)
{
    int n = normal->tree->unknown_count;
    team_run(normal->team, update_lane, normal);

    normal->cost = 0;
    memset(normal->gradient, 0, (size_t)n * sizeof(double));
    memset(normal->diagonal, 0, (size_t)n * sizeof(double));
    for (int lane = 0; lane < normal->tree->lane_count; lane++) {
        const struct normal_lane *own = &normal->lanes[lane];
        if (own->out_of_memory)
            return false;
        normal->cost += own->cost;
        cblas_daxpy(n, 1, own->sum, 1, normal->gradient, 1);
        cblas_daxpy(n, 1, own->diagonal, 1, normal->diagonal, 1);
    }

    for (size_t g = 0; g < normal->terms->gaussians.count; g++) {
        normal->cost += gaussian_evaluate(&normal->gaussians[g], normal->gradient);
        gaussian_add_diagonal(&normal->gaussians[g], normal->diagonal);
    }
    return true;
}

static void sum_lanes(const struct normal *normal, double *sum)
{
    int n = normal->tree->unknown_count;
    cblas_dcopy(n, normal->lanes[0].sum, 1, sum, 1);
    for (int lane = 1; lane < normal->tree->lane_count; lane++)
        cblas_daxpy(n, 1, normal->lanes[lane].sum, 1, sum, 1);
}

static void project_lane(void *context, int lane, int lane_count)
{
    const struct normal *normal = context;
    const struct normal_lane *own = &normal->lanes[lane];
    const int *unknowns = own->unknowns.items;
    const double *values = own->values.items;
    int count = (int)normal->terms->factors.count;

    memset(own->sum, 0, (size_t)normal->tree->unknown_count * sizeof(double));
    for (int f = first_factor(lane); f < count; f = next_factor(f, lane_count)) {
        const int *lengths = normal->row_length + normal->factors[f].first_row;
        double cost;
        terms_evaluate(normal->terms, f, own->residual, NULL, &cost);
        for (int r = 0; r < normal->terms->factors.items[f].rows; r++) {
            double residual = normal->factors[f].root_weight * own->residual[r];
            for (int i = 0; i < lengths[r]; i++)
                own->sum[unknowns[i]] += values[i] * residual;
            unknowns += lengths[r];
            values += lengths[r];
        }
    }
}

void normal_project(struct normal *normal, double *result)
{
    team_run(normal->team, project_lane, normal);
    sum_lanes(normal, result);
    for (size_t g = 0; g < normal->terms->gaussians.count; g++)
        gaussian_evaluate(&normal->gaussians[g], result);
}

struct multiplication {
    struct normal *normal;
    const double *x;
};

static void multiply_lane(void *context, int lane, int lane_count)
{
    const struct multiplication *job = context;
    const struct normal *normal = job->normal;
    const struct normal_lane *own = &normal->lanes[lane];
    const int *unknowns = own->unknowns.items;
    const double *values = own->values.items;
    int count = (int)normal->terms->factors.count;

    memset(own->sum, 0, (size_t)normal->tree->unknown_count * sizeof(double));
    for (int f = first_factor(lane); f < count; f = next_factor(f, lane_count)) {
        const int *lengths = normal->row_length + normal->factors[f].first_row;
        for (int r = 0; r < normal->terms->factors.items[f].rows; r++) {
            double along = 0;
            for (int i = 0; i < lengths[r]; i++)
                along += values[i] * job->x[unknowns[i]];
            for (int i = 0; i < lengths[r]; i++)
                own->sum[unknowns[i]] += values[i] * along;
            unknowns += lengths[r];
            values += lengths[r];
        }
    }
}

void normal_multiply(struct normal *normal, const double *x, double *product)
{
    team_run(normal->team, multiply_lane, &(struct multiplication){normal, x});
    sum_lanes(normal, product);
    for (size_t g = 0; g < normal->terms->gaussians.count; g++)
        gaussian_add_product(&normal->gaussians[g], x, product);
}

static void assemble_factor(const struct normal *normal, int factor, const struct front_view *view,
                            int *rows)
{
    const struct factor_rows *kept = &normal->factors[factor];
    const int *unknowns = normal->lanes[kept->lane].unknowns.items + kept->first_entry;
    const double *values = normal->lanes[kept->lane].values.items + kept->first_entry;

    for (int r = 0; r < normal->terms->factors.items[factor].rows; r++) {
        int length = normal->row_length[kept->first_row + r];
        for (int i = 0; i < length; i++)
            rows[i] = view->row_of_unknown[unknowns[i]];
        front_add_outer(view, rows, values, length);
        unknowns += length;
        values += length;
    }
}

void normal_assemble(void *context, int f, const struct front_view *view, int lane)
{
    const struct normal *normal = context;
    const struct lists *listed = &normal->terms_of_front;
    int factor_count = (int)normal->terms->factors.count;
    int *rows = normal->lanes[lane].front_rows;

    for (int i = listed->start[f]; i < listed->start[f + 1]; i++) {
        if (listed->items[i] < factor_count)
            assemble_factor(normal, listed->items[i], view, rows);
        else
            gaussian_assemble(&normal->gaussians[listed->items[i] - factor_count], view);
    }
}
