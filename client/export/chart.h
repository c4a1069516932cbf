/* The SVG chart: the current as arrows, and the tracks over it, drawn on the station's plane. */
#ifndef FLAM_EXPORT_CHART_H
#define FLAM_EXPORT_CHART_H

#include "client/export/grid.h"
#include "client/export/svg.h"
#include "client/export/tracks.h"

/* Samples the source and draws. The request must have a title. */
enum flam_code chart_export(const struct source *source, const struct export_request *request,
                            FILE *svg, struct flam_error *error);

/* The rest is shared by the chart's own files. */

#define CHART_INK "#1d2733"
#define CHART_FAINT_INK "#5b6775"
#define CHART_WATER "#e9f3f8"
#define CHART_UNMEASURED "#fafafa"
#define CHART_DOUBTFUL_OPACITY 0.3
#define CHART_ELLIPSE_SIGMAS 2.0

struct chart {
    FILE *svg;
    const struct flam_plane *plane; /* NULL if there is no origin */
    struct extent view;             /* on the plane */
    struct svg_box frame;           /* the view on the page */
    double px_per_m;

    struct grid arrows; /* on the plane, at one time */
    struct grid water;  /* finer, for the edge of what was measured */
    struct tracks tracks;
    double top_speed_mps; /* the end of the colour scale, and the longest arrow */
    double arrow_px;      /* that arrow's length */
    double tick_mps;      /* on the colour scale */
};

static inline struct svg_point chart_place(const struct chart *chart, double east_m, double north_m)
{
    return (struct svg_point){chart->frame.x + (east_m - chart->view.west) * chart->px_per_m,
                              chart->frame.y + (chart->view.north - north_m) * chart->px_per_m};
}

/* Marks, for both the chart and its legend. */
void chart_mark_start(FILE *svg, struct svg_point at, const char *colour);
void chart_mark_end(FILE *svg, struct svg_point at, const char *colour);
void chart_mark_fix(FILE *svg, struct svg_point at, const char *colour);
void chart_mark_ellipse(FILE *svg, struct svg_point at, double major_px, double minor_px,
                        double angle_rad, const char *colour);

void chart_draw_tracks(const struct chart *chart);
void chart_draw_graticule(const struct chart *chart);

/* In a column that starts at `corner`, and is chart_legend_height tall. */
void chart_draw_legend(const struct chart *chart, struct svg_point corner);
double chart_legend_height(const struct chart *chart);

/* The scale bar and the north arrow, from `corner` to the right. */
void chart_draw_scale(const struct chart *chart, struct svg_point corner);

#endif
