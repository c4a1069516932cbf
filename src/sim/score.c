#include "src/sim/score.h"

#include <math.h>

void score_add(struct score *score, double east, double north, double sigma_east,
               double sigma_north, double correlation)
{
    score->count++;
    score->last_error = hypot(east, north);
    score->last_sigma = hypot(sigma_east, sigma_north);
    score->error_squares += score->last_error * score->last_error;
    score->sigma_squares += score->last_sigma * score->last_sigma;
    if (sigma_east == 0.0 && sigma_north == 0.0)
        return;

    const double x = east / sigma_east, y = north / sigma_north;
    score->stated_count++;
    score->normalised_squares +=
        (x * x - 2.0 * correlation * x * y + y * y) / (1.0 - correlation * correlation);
}

void score_merge(struct score *score, const struct score *part)
{
    score->count += part->count;
    score->error_squares += part->error_squares;
    score->sigma_squares += part->sigma_squares;
    score->last_error = part->last_error;
    score->last_sigma = part->last_sigma;
    score->stated_count += part->stated_count;
    score->normalised_squares += part->normalised_squares;
}

static double mean(double sum, size_t count)
{
    return count > 0 ? sum / (double)count : NAN;
}

double score_error(const struct score *score)
{
    return sqrt(mean(score->error_squares, score->count));
}

double score_sigma(const struct score *score)
{
    return sqrt(mean(score->sigma_squares, score->stated_count));
}

double score_nees(const struct score *score)
{
    return mean(score->normalised_squares, 2 * score->stated_count);
}
