/* A grey spectrogram under a panel's lines. */
#include <math.h>
#include <stdlib.h>

#include "picture/figure.h"

enum { SHADES = 256 };
static const double USUAL_RANGE = 70;

/* Between the cells `below` and `above`. `below` is -1 outside the image. */
typedef struct {
    int64_t below, above;
    double share;
} Place;

static Place place_at(double position, int64_t count)
{
    if (!(position >= -1 && position <= (double)count))
        return (Place){.below = -1};
    position = fmin(fmax(position, 0), (double)count - 1);
    const int64_t below = (int64_t)position;
    return (Place){below, smaller(below + 1, count - 1), position - (double)below};
}

static double between(Place place, double below, double above)
{
    return below + place.share * (above - below);
}

static double value_at(const float *values, int64_t rows, Place frame, Place row)
{
    if (frame.below < 0 || row.below < 0)
        return 0;
    const float *early = values + frame.below * rows, *late = values + frame.above * rows;
    return between(frame, between(row, early[row.below], early[row.above]),
                   between(row, late[row.below], late[row.above]));
}

/* The panel's axes need not be the image's, so each pixel looks up its own place. */
void draw_underlay(Figure *figure, const Panel *panel)
{
    const PictureSettings *settings = figure->settings;
    const phast_grid *grid = phast_tfr_grid(settings->underlay);
    const float *values = phast_tfr_values(settings->underlay);
    const double peak = colour_peak(settings, settings->underlay);
    const double range = isnan(settings->colour_range) ? USUAL_RANGE : settings->colour_range;
    uint8_t greys[SHADES];
    for (int i = 0; i < SHADES; i++)
        greys[i] = (uint8_t)(phast_palette_colour(figure->palette | PHAST_PALETTE_GREY,
                                                  i / (SHADES - 1.0)) >>
                             8);
    const int width = panel->box.right - panel->box.left;
    const int height = panel->box.bottom - panel->box.top;
    Place *frames = allocate((size_t)width, sizeof *frames);
    for (int x = 0; x < width; x++) {
        const double time = axis_value(&panel->x, (x + 0.5) / width) - phast_grid_time(grid, 0);
        frames[x] = place_at(time / phast_grid_hop(grid), phast_grid_frames(grid));
    }
    uint8_t *rgba = allocate((size_t)width * (size_t)height, 4), *pixel = rgba;
    for (int y = 0; y < height; y++) {
        const double hertz = axis_value(&panel->y, 1 - (y + 0.5) / height);
        const int64_t rows = phast_grid_rows(grid);
        const Place row = place_at(phast_grid_row_of(grid, hertz), rows);
        for (int x = 0; x < width; x++, pixel += 4) {
            const double level =
                1 + 20 * log10(value_at(values, rows, frames[x], row) / peak) / range;
            pixel[0] = pixel[1] = pixel[2] = greys[(int)(fmin(fmax(level, 0), 1) * (SHADES - 1))];
            pixel[3] = UINT8_MAX;
        }
    }
    canvas_paste(&figure->canvas, panel->box, rgba);
    free(rgba);
    free(frames);
}
