/* Sums up errors in two dimensions, against the sigmas that were stated for them. Plain data. */
#ifndef FLAM_SIM_SCORE_H
#define FLAM_SIM_SCORE_H

#include <stddef.h>

/* Zero it to begin. */
struct score {
    size_t count;
    double error_squares, sigma_squares;
    double last_error, last_sigma; /* as lengths */
    size_t stated_count;           /* of the errors that came with a sigma */
    double normalised_squares;
};

/* Sigmas of 0 state nothing. */
void score_add(struct score *score, double east, double north, double sigma_east,
               double sigma_north, double correlation);
void score_merge(struct score *score, const struct score *part);

/* Each is NaN if there is nothing to go on. The first two are the RMS of lengths. */
double score_error(const struct score *score);
double score_sigma(const struct score *score);

/* The mean normalised error squared, per degree of freedom: 1 if the sigmas are honest. */
double score_nees(const struct score *score);

#endif
