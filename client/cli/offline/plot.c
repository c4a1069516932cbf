#include "client/cli/offline/plot.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

static const double TICK_PX = 4.0;
static const double LEAST_TICK_GAP_PX = 38.0;
static const double KEY_LINE_PX = 26.0;
static const double CHARACTER_PX = 6.2; /* a mean, since SVG cannot measure text */

static const char RULE[] = "stroke='#1d2733' fill='none'";
static const char FAINT_RULE[] = "stroke='#e3e7ec'";

enum {
    BAR_STEPS = 48
};

static double share_of(const struct plot_axis *axis, double value)
{
    if (axis->logarithmic)
        return log(fmax(value, axis->low) / axis->low) / log(axis->high / axis->low);
    return (value - axis->low) / (axis->high - axis->low);
}

struct svg_point plot_point(const struct plot *plot, double x, double y)
{
    return (struct svg_point){plot->box.x + plot->box.width * share_of(&plot->x, x),
                              plot->box.y + plot->box.height * (1.0 - share_of(&plot->y, y))};
}

/* False past the last tick. */
static bool find_tick(const struct plot_axis *axis, double length_px, int index, double *value)
{
    const double step = svg_round_step((axis->high - axis->low) * LEAST_TICK_GAP_PX / length_px);

    *value =
        axis->logarithmic ? axis->low * pow(10.0, index) : (ceil(axis->low / step) + index) * step;
    return share_of(axis, *value) < 1.0 + 1e-9;
}

void plot_grid(const struct plot *plot)
{
    double at;

    for (int i = 0; find_tick(&plot->x, plot->box.width, i, &at); i++)
        svg_line(plot->svg, plot_point(plot, at, plot->y.low), plot_point(plot, at, plot->y.high),
                 FAINT_RULE);
    for (int i = 0; find_tick(&plot->y, plot->box.height, i, &at); i++)
        svg_line(plot->svg, plot_point(plot, plot->x.low, at), plot_point(plot, plot->x.high, at),
                 FAINT_RULE);
}

void plot_frame(const struct plot *plot, const char *title)
{
    const struct svg_box box = plot->box;
    FILE *svg = plot->svg;
    double at;

    svg_rect(svg, box, RULE);
    svg_text(svg, (struct svg_point){box.x, box.y - 8.0}, "font-weight='bold'", "%s", title);
    for (int i = 0; find_tick(&plot->x, box.width, i, &at); i++) {
        const struct svg_point p = plot_point(plot, at, plot->y.low);

        svg_line(svg, p, (struct svg_point){p.x, p.y + TICK_PX}, RULE);
        svg_text(svg, (struct svg_point){p.x, p.y + 17.0}, "text-anchor='middle'", "%g", at);
    }
    for (int i = 0; find_tick(&plot->y, box.height, i, &at); i++) {
        const struct svg_point p = plot_point(plot, plot->x.low, at);

        svg_line(svg, p, (struct svg_point){p.x - TICK_PX, p.y}, RULE);
        svg_text(svg, (struct svg_point){p.x - 7.0, p.y + 4.0}, "text-anchor='end'", "%g", at);
    }
    if (plot->x.label != NULL)
        svg_text(svg, (struct svg_point){box.x + 0.5 * box.width, box.y + box.height + 34.0},
                 "text-anchor='middle'", "%s", plot->x.label);
    if (plot->y.label != NULL) {
        svg_group(svg, "transform='translate(%.1f %.1f) rotate(-90)'",
                  box.x - (plot->y.logarithmic ? 50.0 : 32.0), box.y + 0.5 * box.height);
        svg_text(svg, (struct svg_point){0.0, 0.0}, "text-anchor='middle'", "%s", plot->y.label);
        svg_group_end(svg);
    }
}

struct svg_point plot_key(FILE *svg, struct svg_point at, const char *style, const char *label)
{
    svg_line(svg, at, (struct svg_point){at.x + KEY_LINE_PX, at.y}, style);
    svg_text(svg, (struct svg_point){at.x + KEY_LINE_PX + 6.0, at.y + 4.0}, "", "%s", label);
    return (struct svg_point){at.x + 2.0 * KEY_LINE_PX + CHARACTER_PX * (double)strlen(label),
                              at.y};
}

struct svg_colour plot_signed_colour(double share)
{
    static const uint8_t ENDS[2][3] = {{28, 84, 160}, {182, 36, 40}};
    const uint8_t *end = ENDS[share > 0.0];
    const double depth = fmin(fabs(share), 1.0);
    uint8_t mixed[3];
    struct svg_colour colour;

    for (int i = 0; i < 3; i++)
        mixed[i] = (uint8_t)lround(UINT8_MAX + depth * (end[i] - UINT8_MAX));
    snprintf(colour.text, sizeof colour.text, "#%02x%02x%02x", mixed[0], mixed[1], mixed[2]);
    return colour;
}

void plot_colour_bar(FILE *svg, struct svg_box box, double limit, const char *unit)
{
    const double step_px = box.height / BAR_STEPS;

    for (int i = 0; i < BAR_STEPS; i++) {
        svg_group(svg, "fill='%s' shape-rendering='crispEdges'",
                  plot_signed_colour(1.0 - (2.0 * i + 1.0) / BAR_STEPS).text);
        svg_rect(svg, (struct svg_box){box.x, box.y + i * step_px, box.width, step_px + 0.2}, "");
        svg_group_end(svg);
    }
    svg_rect(svg, box, RULE);
    svg_text(svg, (struct svg_point){box.x, box.y - 8.0}, "", "%s", unit);
    for (int i = 0; i <= 4; i++)
        svg_text(svg, (struct svg_point){box.x + box.width + 6.0, box.y + i * box.height / 4 + 4.0},
                 "", "%.2g", limit * (2 - i) / 2);
}
