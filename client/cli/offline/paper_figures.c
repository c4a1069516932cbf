#include "client/cli/offline/paper_figures.h"

#include <math.h>

#include "client/cli/offline/plot.h"
#include "src/base/array.h"

static const double MARGIN_PX = 70.0;
static const double HEADING_PX = 96.0; /* above the first frame: the title and the key */

static const double TRACKS_HEIGHT_PX = 520.0;
static const double MAP_HEIGHT_PX = 200.0;
static const double MAP_PATCH_PX = 5.0;
static const double MAP_LIMIT_MPS = 0.4; /* a little over the gyre's fastest */
static const double ERRORS_WIDTH_PX = 760.0, ERRORS_HEIGHT_PX = 240.0;

static const char TRUE_STYLE[] = "stroke='#b4bcc6' stroke-width='4'";
static const char *const METHOD_STYLES[METHOD_COUNT] = {
    [METHOD_INERTIAL] = "stroke='#e69f00' stroke-width='1.2'",
    [METHOD_PUBLISHED_TOLD] = "stroke='#1c54a0' stroke-width='1.2'",
    [METHOD_PUBLISHED] = "stroke='#6fb1e0' stroke-width='1.2'",
    [METHOD_DEFAULT] = "stroke='#b62428' stroke-width='1.2'",
};

static const struct course *course_of(const struct paper_case *run, enum method method)
{
    return &run->attempts[method].found.courses[0];
}

static void begin_page(FILE *svg, const struct paper_case *run, const char *subject, double width,
                       double height)
{
    svg_begin(svg, width, height, run->title);
    svg_text(svg, (struct svg_point){MARGIN_PX, 30.0}, "font-size='16' font-weight='bold'",
             "%s: %s", run->title, subject);
}

/* Tracks */

static void draw_course(const struct plot *plot, const struct course *course, const char *style)
{
    struct svg_path path = svg_path_begin(plot->svg, style);

    for (size_t k = 0; k < course->count; k++) {
        const double *x = course->items[k].x;

        svg_path_add(&path, plot_point(plot, x[STATE_EAST], x[STATE_NORTH]));
    }
    svg_path_end(&path);
}

/* Shows the tank and all of the dead-reckoned track, to one scale. */
static struct plot frame_tracks(FILE *svg, const struct paper_case *run)
{
    const struct course *reckoned = course_of(run, METHOD_INERTIAL);
    struct plot_axis axes[2] = {{0.0, run->trial.options.width_m, "East (m)", false},
                                {0.0, run->trial.options.height_m, "North (m)", false}};

    for (size_t k = 0; k < reckoned->count; k++) {
        for (int i = 0; i < 2; i++) {
            axes[i].low = fmin(axes[i].low, floor(reckoned->items[k].x[STATE_EAST + i]));
            axes[i].high = fmax(axes[i].high, ceil(reckoned->items[k].x[STATE_EAST + i]));
        }
    }

    const double aspect = (axes[0].high - axes[0].low) / (axes[1].high - axes[1].low);
    return (struct plot){svg,
                         {MARGIN_PX, HEADING_PX, aspect * TRACKS_HEIGHT_PX, TRACKS_HEIGHT_PX},
                         axes[0],
                         axes[1]};
}

void figure_tracks(FILE *svg, const struct paper_case *run)
{
    static const enum method SHOWN[] = {METHOD_INERTIAL, METHOD_PUBLISHED_TOLD};
    const struct plot plot = frame_tracks(svg, run);
    const double *start = run->trial.truths[0].items[0].x;
    struct svg_point key = {MARGIN_PX, 60.0};

    begin_page(svg, run, "tracks", fmax(plot.box.width, TRACKS_HEIGHT_PX) + 2.0 * MARGIN_PX,
               HEADING_PX + plot.box.height + MARGIN_PX);
    plot_grid(&plot);
    draw_course(&plot, &run->trial.truths[0], TRUE_STYLE);
    key = plot_key(svg, key, TRUE_STYLE, "True");
    for (size_t i = 0; i < COUNT_OF(SHOWN); i++) {
        draw_course(&plot, course_of(run, SHOWN[i]), METHOD_STYLES[SHOWN[i]]);
        key = plot_key(svg, key, METHOD_STYLES[SHOWN[i]], method_title(SHOWN[i]));
    }
    svg_circle(svg, plot_point(&plot, start[STATE_EAST], start[STATE_NORTH]), 5.0, "");
    plot_frame(&plot, "The dot is the start");
    svg_end(svg);
}

/* Maps */

enum map_kind {
    MAP_GUESS,
    MAP_SOLVED,
    MAP_TRUE,
    MAP_KIND_COUNT
};

/* The weights of a Catmull-Rom spline through `count` nodes, running straight on at the ends. */
static int spline_weights(double cells, int count, double weights[4])
{
    const int cell = (int)fmin(cells, count - 2.0);
    const double t = cells - cell, s = 1.0 - t;

    weights[0] = -0.5 * t * s * s;
    weights[1] = s * (1.0 + t - 1.5 * t * t);
    weights[2] = t * (1.0 + s - 1.5 * s * s);
    weights[3] = -0.5 * s * t * t;
    if (cell == 0) {
        weights[1] += 2.0 * weights[0];
        weights[2] -= weights[0];
        weights[0] = 0.0;
    }
    if (cell == count - 2) {
        weights[2] += 2.0 * weights[3];
        weights[1] -= weights[3];
        weights[3] = 0.0;
    }
    return cell - 1; /* the first weight's node */
}

/* As in the paper, the nodes are drawn with cubic splines through them. */
static double map_value(const struct paper_case *run, enum map_kind kind, int component,
                        const double place_m[2])
{
    const struct lattice *map = &run->attempts[METHOD_PUBLISHED_TOLD].found.map;
    double weights[2][4], flow_mps[2], sum = 0.0;
    int first[2];

    if (kind == MAP_TRUE) {
        sim_flow(run->trial.sim, place_m[0], place_m[1], run->trial.options.start_s, flow_mps);
        return flow_mps[component];
    }
    for (int i = 0; i < 2; i++)
        first[i] = spline_weights((place_m[i] - map->south_west_m[i]) / map->cell_m, map->size[i],
                                  weights[i]);
    for (int n = 0; n < 16; n++) {
        const double weight = weights[0][n % 4] * weights[1][n / 4];

        if (weight != 0.0) {
            const struct lattice_node *node =
                &map->nodes[(first[1] + n / 4) * map->size[0] + first[0] + n % 4];

            sum += weight * (kind == MAP_GUESS ? node->guess_mps : node->flow_mps)[component];
        }
    }
    return sum;
}

/* Nodes that the vehicle barely reaches take wild values, so the water beyond its track fades. */
static void fade_unvisited(const struct plot *plot, const struct paper_case *run)
{
    const struct extent mown = course_extent(run->trial.truths, 1);
    const struct svg_point low = plot_point(plot, mown.south_west_m[0], mown.south_west_m[1]);
    const struct svg_point high = plot_point(plot, mown.north_east_m[0], mown.north_east_m[1]);
    const struct svg_box box = plot->box;

    fprintf(plot->svg,
            "<path fill='#fff' fill-opacity='0.6' fill-rule='evenodd' "
            "d='M%.1f,%.1fh%.1fv%.1fH%.1fz M%.1f,%.1fH%.1fV%.1fH%.1fz'/>\n",
            box.x, box.y, box.width, box.height, box.x, low.x, low.y, high.x, high.y, low.x);
}

static void draw_map(const struct plot *plot, const struct paper_case *run, enum map_kind kind,
                     int component)
{
    const struct lattice *map = &run->attempts[METHOD_PUBLISHED_TOLD].found.map;
    const double patch_m = MAP_PATCH_PX * plot->y.high / plot->box.height;

    svg_group(plot->svg, "shape-rendering='crispEdges'");
    for (int row = 0; row * MAP_PATCH_PX < plot->box.height; row++) {
        for (int column = 0; column * MAP_PATCH_PX < plot->box.width; column++) {
            const double place_m[2] = {(column + 0.5) * patch_m, (row + 0.5) * patch_m};
            const double value_mps = map_value(run, kind, component, place_m);
            const struct svg_point corner = plot_point(plot, column * patch_m, (row + 1) * patch_m);
            char fill[sizeof "fill='#rrggbb'"];

            snprintf(fill, sizeof fill, "fill='%s'",
                     plot_signed_colour(value_mps / MAP_LIMIT_MPS).text);
            svg_rect(plot->svg, (struct svg_box){corner.x, corner.y, MAP_PATCH_PX, MAP_PATCH_PX},
                     fill);
        }
    }
    svg_group_end(plot->svg);
    fade_unvisited(plot, run);
    for (int row = 0; kind != MAP_TRUE && row < map->size[1]; row++) {
        for (int column = 0; column < map->size[0]; column++)
            svg_circle(plot->svg, plot_point(plot, column * map->cell_m, row * map->cell_m), 1.6,
                       "");
    }
}

void figure_maps(FILE *svg, const struct paper_case *run)
{
    static const char *const TITLES[2][MAP_KIND_COUNT] = {
        {"Eastward: first guess", "Eastward: solved", "Eastward: true"},
        {"Northward: first guess", "Northward: solved", "Northward: true"}};
    const struct sim_options *tank = &run->trial.options;
    const double width_px = MAP_HEIGHT_PX * tank->width_m / tank->height_m;
    const double across_px = width_px + 44.0, down_px = MAP_HEIGHT_PX + 56.0;
    const double bar_x = MARGIN_PX + MAP_KIND_COUNT * across_px - 16.0;

    begin_page(svg, run, "the current, faded beyond the track", bar_x + MARGIN_PX,
               MARGIN_PX + 2.0 * down_px);
    for (int component = 0; component < 2; component++) {
        for (int kind = 0; kind < MAP_KIND_COUNT; kind++) {
            const struct plot plot = {
                svg,
                {MARGIN_PX + kind * across_px, MARGIN_PX + component * down_px, width_px,
                 MAP_HEIGHT_PX},
                {0.0, tank->width_m, component == 1 ? "East (m)" : NULL, false},
                {0.0, tank->height_m, kind == 0 ? "North (m)" : NULL, false},
            };

            draw_map(&plot, run, (enum map_kind)kind, component);
            plot_frame(&plot, TITLES[component][kind]);
        }
    }
    plot_colour_bar(svg, (struct svg_box){bar_x, MARGIN_PX, 14.0, down_px + MAP_HEIGHT_PX},
                    MAP_LIMIT_MPS, "m/s");
    svg_end(svg);
}

/* Errors */

/* `first` is STATE_EAST or STATE_EAST_SPEED. A course with no velocities draws nothing for them. */
static void draw_error(const struct plot *plot, const struct paper_case *run, enum method method,
                       int first)
{
    const struct course *truth = &run->trial.truths[0];

    if (isnan(course_of(run, method)->items[0].x[first]))
        return;

    struct svg_path path = svg_path_begin(plot->svg, METHOD_STYLES[method]);
    for (size_t k = 0; k < truth->count; k++) {
        const struct course_state *real = &truth->items[k];
        const struct course_state at = course_at(course_of(run, method), real->time_s);
        const double miss =
            hypot(at.x[first] - real->x[first], at.x[first + 1] - real->x[first + 1]);

        svg_path_add(&path, plot_point(plot, real->time_s - truth->items[0].time_s,
                                       fmin(miss, plot->y.high)));
    }
    svg_path_end(&path);
}

void figure_errors(FILE *svg, const struct paper_case *run)
{
    static const struct {
        const char *title;
        int first;
        struct plot_axis axis;
    } PANELS[] = {
        {"Position", STATE_EAST, {0.001, 100.0, "Error (m)", true}},
        {"Velocity", STATE_EAST_SPEED, {0.0001, 1.0, "Error (m/s)", true}},
    };
    const double down_px = ERRORS_HEIGHT_PX + 56.0;
    struct svg_point key = {MARGIN_PX, 56.0};

    begin_page(svg, run, "errors", ERRORS_WIDTH_PX + 1.5 * MARGIN_PX, HEADING_PX + 2.0 * down_px);
    for (int i = 0; i < 2; i++) {
        const struct plot plot = {
            svg,
            {MARGIN_PX, HEADING_PX + i * down_px, ERRORS_WIDTH_PX, ERRORS_HEIGHT_PX},
            {0.0, run->trial.options.duration_s, i == 1 ? "Time (s)" : NULL, false},
            PANELS[i].axis,
        };

        plot_grid(&plot);
        for (int method = 0; method < METHOD_COUNT; method++) {
            if (METHOD_STYLES[method] == NULL)
                continue;
            draw_error(&plot, run, (enum method)method, PANELS[i].first);
            if (i == 0)
                key = plot_key(svg, key, METHOD_STYLES[method], method_title((enum method)method));
        }
        plot_frame(&plot, PANELS[i].title);
    }
    svg_end(svg);
}
