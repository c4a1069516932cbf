/* Solving with a factor: L y = x from the leaves up, then Lᵀ z = y from the roots down. */
#include "src/solver/cholesky.h"

#include <cblas.h>
#include <string.h>

struct substitution {
    struct cholesky *cholesky;
    double *x;
    int shared; /* the first unknown that more than one lane adds to */
};

static void forward(const struct substitution *job, int f, int lane, double *owed)
{
    const struct front *front = &job->cholesky->tree->fronts[f];
    const double *panel = job->cholesky->panels + front->panel_at;
    double *own = job->x + front->first, *border = job->cholesky->lanes[lane].border;
    int height = front_height(front);

    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, front->pivots, panel, height,
                own, 1);
    memset(border, 0, (size_t)front->border * sizeof *border);
    cblas_dgemv(CblasColMajor, CblasNoTrans, front->border, front->pivots, 1, panel + front->pivots,
                height, own, 1, 1, border, 1);
    for (int i = 0; i < front->border; i++)
        (front->rows[i] < job->shared ? job->x : owed)[front->rows[i]] -= border[i];
}

static void backward(const struct substitution *job, int f, int lane)
{
    const struct front *front = &job->cholesky->tree->fronts[f];
    const double *panel = job->cholesky->panels + front->panel_at;
    double *own = job->x + front->first, *border = job->cholesky->lanes[lane].border;
    int height = front_height(front);

    for (int i = 0; i < front->border; i++)
        border[i] = job->x[front->rows[i]];
    cblas_dgemv(CblasColMajor, CblasTrans, front->border, front->pivots, -1, panel + front->pivots,
                height, border, 1, 1, own, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, front->pivots, panel, height,
                own, 1);
}

static void forward_lane(void *context, int lane, int lane_count)
{
    (void)lane_count;
    const struct substitution *job = context;
    const int *start = job->cholesky->tree->lane_start;
    for (int f = start[lane]; f < start[lane + 1]; f++)
        forward(job, f, lane, job->cholesky->lanes[lane].trunk);
}

static void backward_lane(void *context, int lane, int lane_count)
{
    (void)lane_count;
    const struct substitution *job = context;
    const int *start = job->cholesky->tree->lane_start;
    for (int f = start[lane + 1] - 1; f >= start[lane]; f--)
        backward(job, f, lane);
}

void cholesky_solve(struct cholesky *cholesky, double *x)
{
    const struct tree *tree = cholesky->tree;
    int trunk = tree->lane_start[tree->lane_count];
    struct substitution job = {
        cholesky, x, trunk < tree->front_count ? tree->fronts[trunk].first : tree->unknown_count};

    team_run(cholesky->team, forward_lane, &job);
    for (int lane = 0; lane < tree->lane_count; lane++) {
        for (int i = job.shared; i < tree->unknown_count; i++) {
            x[i] += cholesky->lanes[lane].trunk[i];
            cholesky->lanes[lane].trunk[i] = 0;
        }
    }
    for (int f = trunk; f < tree->front_count; f++)
        forward(&job, f, 0, x);
    for (int f = tree->front_count - 1; f >= trunk; f--)
        backward(&job, f, 0);
    team_run(cholesky->team, backward_lane, &job);
}
