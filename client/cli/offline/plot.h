/* The parts of a scientific figure in SVG: framed axes, keys and colour bars. */
#ifndef FLAM_CLI_PLOT_H
#define FLAM_CLI_PLOT_H

#include "client/export/svg.h"

struct plot_axis {
    double low, high;
    const char *label; /* or NULL */
    bool logarithmic;  /* its ends are then powers of ten */
};

struct plot {
    FILE *svg;
    struct svg_box box;
    struct plot_axis x, y;
};

/* Where a value lies on the page. */
struct svg_point plot_point(const struct plot *plot, double x, double y);

/* The frame, ticks, labels and a title. Draw it last, over the data. */
void plot_frame(const struct plot *plot, const char *title);

/* Faint lines at the ticks. Draw them first. */
void plot_grid(const struct plot *plot);

/* A sample of a line and its meaning. Returns where the next entry of the row goes. */
struct svg_point plot_key(FILE *svg, struct svg_point at, const char *style, const char *label);

/* Blue at −1, through white, to red at 1. */
struct svg_colour plot_signed_colour(double share);

/* An upright bar of those colours from −limit to limit. */
void plot_colour_bar(FILE *svg, struct svg_box box, double limit, const char *unit);

#endif
