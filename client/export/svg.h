/*
 * Drawing in SVG. Lengths are pixels, with y down. A `style` is a run of attributes written by the
 * program, such as "stroke='#333' fill='none'"; text is escaped.
 */
#ifndef FLAM_EXPORT_SVG_H
#define FLAM_EXPORT_SVG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

struct svg_point {
    double x, y;
};

struct svg_box {
    double x, y, width, height;
};

struct svg_colour {
    char text[sizeof "#rrggbb"];
};

/* A white page with a sans-serif font. */
void svg_begin(FILE *svg, double width, double height, const char *title);
void svg_end(FILE *svg);

/* Both open a group, which svg_group_end closes. A clip's id must be unique in the page. */
void svg_group(FILE *svg, const char *style_format, ...) __attribute__((format(printf, 2, 3)));
void svg_clip(FILE *svg, int id, struct svg_box box);
void svg_group_end(FILE *svg);

void svg_line(FILE *svg, struct svg_point from, struct svg_point to, const char *style);
void svg_rect(FILE *svg, struct svg_box box, const char *style);
void svg_circle(FILE *svg, struct svg_point centre, double radius, const char *style);
void svg_text(FILE *svg, struct svg_point at, const char *style, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* A filled arrow, whose thickness follows its length. */
void svg_arrow(FILE *svg, struct svg_point tail, struct svg_point tip, const char *colour);

/* An unfilled line through many points. Points too close to see are left out. */
struct svg_path {
    FILE *svg;
    struct svg_point last;
    bool pen_down;
};

struct svg_path svg_path_begin(FILE *svg, const char *style);
void svg_path_add(struct svg_path *path, struct svg_point point); /* one not finite breaks it */
void svg_path_end(struct svg_path *path);

/* From light green at 0 to dark blue at 1; it keeps its order in grey and for the colour-blind. */
struct svg_colour svg_ramp(double share);

/* Colours for lines, which stand apart from each other and from the ramp. They repeat. */
const char *svg_series(size_t index);

/* The smallest of 1, 2 or 5 times a power of ten that is at least `least`, for an axis's ticks. */
double svg_round_step(double least);

/* Writes text so that it stays text in any XML element or attribute. */
void xml_escape(FILE *xml, const char *text);

#endif
