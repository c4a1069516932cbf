#include "client/cli/progress.h"

#include <math.h>

#include "client/cli/terminal.h"
#include "proto/clock.h"

enum {
    LONGEST_BAR = 30,
    SHORTEST_BAR = 5,
    PERCENT_COLUMNS = sizeof "   100%  ",
};

static const double REDRAW_S = 0.1;

static void draw_bar(double share, int room)
{
    int width = room < LONGEST_BAR ? room : LONGEST_BAR;

    share = fmin(fmax(share, 0.0), 1.0);
    for (int i = 0; width >= SHORTEST_BAR && i < width; i++)
        fputs(i < lround(share * width) ? "█" : "░", stderr);
    fprintf(stderr, " %3.0f%%  ", floor(100.0 * share));
}

void progress_show(struct progress *progress, const char *label, double share, const char *detail)
{
    double now_s = clock_steady_s();
    if (now_s - progress->drawn_s < REDRAW_S)
        return;
    progress->drawn_s = now_s;
    if (!terminal_is_live(stderr))
        return;

    /* Wrapping is off meanwhile, since a line that wrapped could not be redrawn. */
    flockfile(stderr);
    fputs("\r\033[K\033[?7l", stderr);
    terminal_print(stderr, STYLE_PLAIN, "%s  ", label);
    if (!isnan(share))
        draw_bar(share, terminal_size(stderr).columns - terminal_width(label) -
                            terminal_width(detail) - PERCENT_COLUMNS);
    fprintf(stderr, "%s\033[?7h", detail);
    fflush(stderr);
    funlockfile(stderr);
    progress->shown = true;
}

void progress_clear(struct progress *progress)
{
    if (progress->shown) {
        fputs("\r\033[K", stderr);
        fflush(stderr);
    }
    progress->shown = false;
}
