/* The melody, over a strip with its confidence. */
#include <math.h>

#include "picture/pictures.h"

static const double MELODY_SHARE = 0.82;
static const double MARGIN = 1.12;        /* two semitones above and below the melody */
static const double LONGEST_GLIDE = 0.25; /* octaves from frame to frame; more is a new note */
static const double EMPTY_LOW = 50, EMPTY_HIGH = 2000;

void pitch_picture_begin(PitchPicture *picture, const PictureSettings *settings,
                         const phast_grid *grid)
{
    figure_create(&picture->figure, settings, PAGE_SHAPE, WITH_NOTES, "Pitch");
    const int64_t frames = phast_grid_frames(grid);
    const double start = phast_grid_time(grid, 0), hop = phast_grid_hop(grid);
    curve_begin(&picture->frequency, &picture->figure, frames, start, hop);
    curve_begin(&picture->confidence, &picture->figure, frames, start, hop);
}

void pitch_picture_add(PitchPicture *picture, double frequency, double confidence)
{
    curve_add(&picture->frequency, frequency);
    curve_add(&picture->confidence, confidence);
}

bool pitch_picture_finish(PitchPicture *picture, Output *output, const phast_info *info)
{
    Figure *figure = &picture->figure;
    const Curve *melody = &picture->frequency;
    const bool voiced = !isnan(melody->low);
    const double low = voiced ? melody->low / MARGIN : EMPTY_LOW;
    const double high = voiced ? melody->high * MARGIN : EMPTY_HIGH;
    Panel panel = {figure_band(figure, 0, MELODY_SHARE), curve_time_axis(melody),
                   pitch_axis(low, high)};
    /* What --follow line follows is a shaft or a pulse, and has no notes. */
    panel.y.notes &= phast_opts_get_number(phast_info_opts(info), "harmonic") == 1;
    draw_grid(figure, &panel);
    draw_curve(figure, &panel, melody, 0.14, LONGEST_GLIDE / log2(high / low), BLUE);
    draw_axes(figure, &panel, Y_NUMBERS | Y_LABEL);
    if (!voiced)
        draw_notice(figure, panel.box, "Nothing is voiced");

    panel.box = figure_band(figure, MELODY_SHARE, 1);
    panel.y = plain_axis(-0.05, 1.05, "Confidence");
    draw_grid(figure, &panel);
    draw_curve(figure, &panel, &picture->confidence, 0.08, 1, INK);
    draw_axes(figure, &panel, ALL_TEXT);
    return figure_write(figure, output, info);
}

void pitch_picture_free(PitchPicture *picture)
{
    figure_free(&picture->figure);
    curve_free(&picture->frequency);
    curve_free(&picture->confidence);
}
