#include "src/solver/linear.h"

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
static int sort_slots(const struct linear *linear, struct clique clique, struct slot *slots)
{
    const int *members = problem_members(linear->problem, clique);
    int count = 0, column = 0;
    for (int i = 0; i < clique.count; i++) {
        struct slot slot = {linear->first_unknown[members[i]], column,
                            linear->problem->variables.items[members[i]].size};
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

/* Returns the size of the largest. */
static int index_gaussians(struct linear *linear, struct pool *pool)
{
    const struct problem *problem = linear->problem;
    int largest = 0;
    for (size_t g = 0; g < problem->gaussians.count; g++) {
        const struct gaussian *gaussian = &problem->gaussians.items[g];
        const int *members = problem_members(problem, gaussian->clique);
        int *unknowns = linear->gaussian_unknowns[g] = POOL_TAKE(pool, gaussian->size, int);
        for (int i = 0; unknowns != NULL && i < gaussian->clique.count; i++) {
            int first = linear->first_unknown[members[i]];
            for (int j = 0; j < problem->variables.items[members[i]].size; j++)
                *unknowns++ = first < 0 ? -1 : first + j;
        }
        largest = larger(largest, gaussian->size);
    }
    return largest;
}

bool linear_init(struct linear *linear, const struct problem *problem, const struct tree *tree,
                 const int *first_unknown, struct team *team, struct pool *pool)
{
    *linear = (struct linear){problem, tree, team, .first_unknown = first_unknown};
    linear->slots = POOL_TAKE(pool, problem->members.count, struct slot);
    linear->factors = POOL_TAKE(pool, problem->factors.count, struct factor_rows);
    linear->gaussian_unknowns = POOL_TAKE(pool, problem->gaussians.count, int *);
    int term_count = (int)(problem->factors.count + problem->gaussians.count);
    linear->terms_of_front = lists_take(pool, tree->front_count, term_count);
    if (pool->failed)
        return false;
    lists_group(tree->front_of_clique, term_count, &linear->terms_of_front);

    int row_count = 0, most_rows = 0, most_entries = 0;
    for (size_t i = 0; i < problem->factors.count; i++) {
        const struct stored_factor *factor = &problem->factors.items[i];
        linear->factors[i] = (struct factor_rows){
            .first_slot = factor->clique.first,
            .slot_count = sort_slots(linear, factor->clique, linear->slots + factor->clique.first),
            .first_row = row_count,
        };
        row_count += factor->rows;
        most_rows = larger(most_rows, factor->rows);
        most_entries = larger(most_entries, factor->rows * factor->columns);
    }
    int largest_gaussian = index_gaussians(linear, pool);

    linear->row_length = POOL_TAKE(pool, row_count, int);
    linear->gaussian_in = POOL_TAKE(pool, largest_gaussian, double);
    linear->gaussian_out = POOL_TAKE(pool, largest_gaussian, double);
    linear->gradient = POOL_TAKE(pool, tree->unknown_count, double);
    linear->diagonal = POOL_TAKE(pool, tree->unknown_count, double);
    for (int lane = 0; lane < tree->lane_count; lane++)
        linear->lanes[lane] = (struct linear_lane){
            .residual = POOL_TAKE(pool, most_rows, double),
            .jacobian = POOL_TAKE(pool, most_entries, double),
            .sum = POOL_TAKE(pool, tree->unknown_count, double),
            .diagonal = POOL_TAKE(pool, tree->unknown_count, double),
            .front_rows = POOL_TAKE(pool, larger(tree->tallest, largest_gaussian), int),
        };
    return !pool->failed;
}

void linear_free(struct linear *linear)
{
    for (int lane = 0; lane < TEAM_MAX_SIZE; lane++) {
        free(linear->lanes[lane].unknowns.items);
        free(linear->lanes[lane].values.items);
    }
}

size_t linear_bytes(const struct linear *linear)
{
    size_t entries = 0;
    for (size_t i = 0; i < linear->problem->factors.count; i++) {
        const struct stored_factor *factor = &linear->problem->factors.items[i];
        entries += (size_t)factor->rows * (size_t)factor->columns;
    }
    return entries * (sizeof(int) + sizeof(double));
}

/* gaussian_out = information × gaussian_in */
static void multiply_gaussian(const struct linear *linear, const struct gaussian *gaussian)
{
    memset(linear->gaussian_out, 0, (size_t)gaussian->size * sizeof(double));
    cblas_dsymv(CblasColMajor, CblasLower, gaussian->size, 1, gaussian->information, gaussian->size,
                linear->gaussian_in, 1, 1, linear->gaussian_out, 1);
}

static void add_gaussian_out(const struct linear *linear, size_t g, double *sum)
{
    const int *unknowns = linear->gaussian_unknowns[g];
    for (int i = 0; i < linear->problem->gaussians.items[g].size; i++)
        if (unknowns[i] >= 0)
            sum[unknowns[i]] += linear->gaussian_out[i];
}

/* Leaves the gradient in gaussian_out. */
static double gaussian_cost(const struct linear *linear, const struct gaussian *gaussian)
{
    const int *members = problem_members(linear->problem, gaussian->clique);
    for (int i = 0, at = 0; i < gaussian->clique.count; i++) {
        const struct graph_variable *variable = &linear->problem->variables.items[members[i]];
        for (int j = 0; j < variable->size; j++, at++)
            linear->gaussian_in[at] = variable->value[j] - gaussian->mean[at];
    }
    multiply_gaussian(linear, gaussian);
    return cblas_ddot(gaussian->size, linear->gaussian_in, 1, linear->gaussian_out, 1) / 2;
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
    struct linear *linear = context;
    int count = (int)linear->problem->factors.count;
    double sum = 0, cost;
    for (int i = first_factor(lane); i < count; i = next_factor(i, lane_count)) {
        problem_evaluate(linear->problem, i, linear->lanes[lane].residual, NULL, &cost);
        sum += cost;
    }
    linear->lanes[lane].cost = sum;
}

double linear_cost(struct linear *linear)
{
    double cost = 0;
    team_run(linear->team, cost_lane, linear);
    for (int lane = 0; lane < linear->tree->lane_count; lane++)
        cost += linear->lanes[lane].cost;
    for (size_t g = 0; g < linear->problem->gaussians.count; g++)
        cost += gaussian_cost(linear, &linear->problem->gaussians.items[g]);
    return cost;
}

/* Stores the rows of the factor just evaluated, and adds them to the gradient and the diagonal. */
static bool keep_rows(struct linear *linear, int factor, int lane, double weight)
{
    const struct stored_factor *stored = &linear->problem->factors.items[factor];
    struct factor_rows *kept = &linear->factors[factor];
    struct linear_lane *own = &linear->lanes[lane];
    size_t room = own->values.count + (size_t)stored->rows * (size_t)stored->columns;
    if (!ARRAY_RESERVE(&own->unknowns, room) || !ARRAY_RESERVE(&own->values, room))
        return false;

    const struct slot *slots = linear->slots + kept->first_slot;
    double root = sqrt(weight);
    kept->lane = lane;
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
        linear->row_length[kept->first_row + r] = length;
        own->values.count += (size_t)length;
    }
    return true;
}

static void update_lane(void *context, int lane, int lane_count)
{
    struct linear *linear = context;
    struct linear_lane *own = &linear->lanes[lane];
    int count = (int)linear->problem->factors.count;
    memset(own->sum, 0, (size_t)linear->tree->unknown_count * sizeof(double));
    memset(own->diagonal, 0, (size_t)linear->tree->unknown_count * sizeof(double));
    own->values.count = 0;

    double sum = 0, cost;
    bool ok = true;
    for (int i = first_factor(lane); ok && i < count; i = next_factor(i, lane_count)) {
        double weight = problem_evaluate(linear->problem, i, own->residual, own->jacobian, &cost);
        ok = keep_rows(linear, i, lane, weight);
        sum += cost;
    }
    own->cost = sum;
    own->out_of_memory = !ok;
}

bool linear_update(struct linear *linear)
{
    int n = linear->tree->unknown_count;
    team_run(linear->team, update_lane, linear);

    linear->cost = 0;
    memset(linear->gradient, 0, (size_t)n * sizeof(double));
    memset(linear->diagonal, 0, (size_t)n * sizeof(double));
    for (int lane = 0; lane < linear->tree->lane_count; lane++) {
        const struct linear_lane *own = &linear->lanes[lane];
        if (own->out_of_memory)
            return false;
        linear->cost += own->cost;
        cblas_daxpy(n, 1, own->sum, 1, linear->gradient, 1);
        cblas_daxpy(n, 1, own->diagonal, 1, linear->diagonal, 1);
    }

    for (size_t g = 0; g < linear->problem->gaussians.count; g++) {
        const struct gaussian *gaussian = &linear->problem->gaussians.items[g];
        linear->cost += gaussian_cost(linear, gaussian);
        add_gaussian_out(linear, g, linear->gradient);
        cblas_dcopy(gaussian->size, gaussian->information, gaussian->size + 1, linear->gaussian_out,
                    1);
        add_gaussian_out(linear, g, linear->diagonal);
    }
    return true;
}

struct multiplication {
    struct linear *linear;
    const double *x;
};

static void multiply_lane(void *context, int lane, int lane_count)
{
    const struct multiplication *job = context;
    const struct linear *linear = job->linear;
    const struct linear_lane *own = &linear->lanes[lane];
    const int *unknowns = own->unknowns.items;
    const double *values = own->values.items;
    int count = (int)linear->problem->factors.count;

    memset(own->sum, 0, (size_t)linear->tree->unknown_count * sizeof(double));
    for (int f = first_factor(lane); f < count; f = next_factor(f, lane_count)) {
        const int *lengths = linear->row_length + linear->factors[f].first_row;
        for (int r = 0; r < linear->problem->factors.items[f].rows; r++) {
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

void linear_multiply(struct linear *linear, const double *x, double *product)
{
    int n = linear->tree->unknown_count;
    team_run(linear->team, multiply_lane, &(struct multiplication){linear, x});
    memset(product, 0, (size_t)n * sizeof(double));
    for (int lane = 0; lane < linear->tree->lane_count; lane++)
        cblas_daxpy(n, 1, linear->lanes[lane].sum, 1, product, 1);

    for (size_t g = 0; g < linear->problem->gaussians.count; g++) {
        const struct gaussian *gaussian = &linear->problem->gaussians.items[g];
        const int *unknowns = linear->gaussian_unknowns[g];
        for (int i = 0; i < gaussian->size; i++)
            linear->gaussian_in[i] = unknowns[i] < 0 ? 0 : x[unknowns[i]];
        multiply_gaussian(linear, gaussian);
        add_gaussian_out(linear, g, product);
    }
}

static void assemble_factor(const struct linear *linear, int factor, const struct front_view *view,
                            int *rows)
{
    const struct factor_rows *kept = &linear->factors[factor];
    const int *unknowns = linear->lanes[kept->lane].unknowns.items + kept->first_entry;
    const double *values = linear->lanes[kept->lane].values.items + kept->first_entry;

    for (int r = 0; r < linear->problem->factors.items[factor].rows; r++) {
        int length = linear->row_length[kept->first_row + r];
        for (int i = 0; i < length; i++)
            rows[i] = view->row_of_unknown[unknowns[i]];
        for (int j = 0; j < length; j++) {
            double *column = front_column(view, rows[j]), value = values[j];
            for (int i = j; i < length; i++)
                column[rows[i]] += values[i] * value;
        }
        unknowns += length;
        values += length;
    }
}

static void assemble_gaussian(const struct linear *linear, size_t g, const struct front_view *view,
                              int *rows)
{
    const struct gaussian *gaussian = &linear->problem->gaussians.items[g];
    const int *unknowns = linear->gaussian_unknowns[g];
    for (int i = 0; i < gaussian->size; i++)
        rows[i] = unknowns[i] < 0 ? -1 : view->row_of_unknown[unknowns[i]];

    for (int j = 0; j < gaussian->size; j++) {
        if (rows[j] < 0)
            continue;
        const double *information = gaussian->information + (size_t)j * gaussian->size;
        double *column = front_column(view, rows[j]);
        for (int i = 0; i < gaussian->size; i++)
            if (rows[i] >= rows[j])
                column[rows[i]] += information[i];
    }
}

void linear_assemble(void *context, int f, const struct front_view *view, int lane)
{
    const struct linear *linear = context;
    const struct lists *terms = &linear->terms_of_front;
    int factor_count = (int)linear->problem->factors.count;
    int *rows = linear->lanes[lane].front_rows;

    for (int i = terms->start[f]; i < terms->start[f + 1]; i++) {
        if (terms->items[i] < factor_count)
            assemble_factor(linear, terms->items[i], view, rows);
        else
            assemble_gaussian(linear, (size_t)(terms->items[i] - factor_count), view, rows);
    }
}
