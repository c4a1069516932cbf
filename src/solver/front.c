#include "src/solver/front.h"

/* Columns are taken this many at a time, which shares each look-up of a row between them. */
enum {
    WIDTH = 4
};

void front_add_outer(const struct front_view *view, const int *rows, const double *v, int count)
{
    for (int j = 0; j < count; j += WIDTH) {
        int width = count - j < WIDTH ? count - j : WIDTH;
        double *to[WIDTH], scale[WIDTH];
        for (int c = 0; c < width; c++) {
            to[c] = front_column(view, rows[j + c]);
            scale[c] = v[j + c];
            for (int i = j + c; i < j + width; i++)
                to[c][rows[i]] += v[i] * scale[c];
        }
        for (int i = j + WIDTH; width == WIDTH && i < count; i++) {
            int row = rows[i];
            double value = v[i];
#pragma GCC unroll WIDTH
            for (int c = 0; c < WIDTH; c++)
                to[c][row] += value * scale[c];
        }
    }
}

void front_add_columns(const struct front_view *view, const int *rows, const double *matrix,
                       int count, int begin, int end)
{
    for (int j = begin; j < end; j += WIDTH) {
        int width = end - j < WIDTH ? end - j : WIDTH;
        int shared = width == WIDTH ? j + WIDTH : count; /* the first row that is taken together */
        double *to[WIDTH];
        const double *from[WIDTH];
        for (int c = 0; c < width; c++) {
            to[c] = front_column(view, rows[j + c]);
            from[c] = matrix + (size_t)(j + c) * (size_t)count;
            for (int i = j + c; i < shared; i++)
                to[c][rows[i]] += from[c][i];
        }
        for (int i = shared; width == WIDTH && i < count; i++) {
            int row = rows[i];
#pragma GCC unroll WIDTH
            for (int c = 0; c < WIDTH; c++)
                to[c][row] += from[c][i];
        }
    }
}
