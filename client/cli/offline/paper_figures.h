/* The published paper's three kinds of picture, for a trial of one vehicle in a tank. */
#ifndef FLAM_CLI_PAPER_FIGURES_H
#define FLAM_CLI_PAPER_FIGURES_H

#include <stdio.h>

#include "src/trial/trial.h"

struct paper_case {
    const char *title;
    struct trial trial;
    struct attempt attempts[METHOD_COUNT];
};

/* Each writes one SVG page. The solved track and map are the published method's, told the cell. */
typedef void figure_fn(FILE *svg, const struct paper_case *run);

figure_fn figure_tracks; /* true, dead-reckoned and solved */
figure_fn figure_maps;   /* first guess, solved and true, for each component */
figure_fn figure_errors; /* of position and of velocity, against time */

#endif
