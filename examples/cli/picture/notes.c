#include "picture/notes.h"

#include <math.h>

static const double MARGIN = 1.19;       /* three semitones above and below the notes */
static const double HALF_HEIGHT = 1.025; /* a little under half a semitone */
static const double EMPTY_LOW = 50, EMPTY_HIGH = 2000;
static const double SHOWN_DB = 40; /* below the loudest note, which is the palest */

static uint32_t blend(uint32_t from, uint32_t to, double share)
{
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8)
        colour |=
            (uint32_t)lround((from >> shift & 0xff) * (1 - share) + (to >> shift & 0xff) * share)
            << shift;
    return colour;
}

static void draw_notes(Figure *figure, const Panel *panel, const phast_table *notes)
{
    const double *starts = phast_table_column(notes, "start_s");
    const double *ends = phast_table_column(notes, "end_s");
    const double *hertz = phast_table_column(notes, "frequency_hz");
    const double *amplitudes = phast_table_column(notes, "amplitude");
    double loudest = 0;
    for (int64_t i = 0; i < phast_table_length(notes); i++)
        loudest = fmax(loudest, amplitudes[i]);
    for (int64_t i = 0; i < phast_table_length(notes); i++) {
        const double faintness = fmin(20 * log10(loudest / amplitudes[i]) / SHOWN_DB, 1);
        const double left = panel_x(panel, starts[i]), right = panel_x(panel, ends[i]);
        const double top = panel_y(panel, hertz[i] * HALF_HEIGHT);
        const double bottom = panel_y(panel, hertz[i] / HALF_HEIGHT);
        canvas_rectangle(&figure->canvas, left, top, right, bottom,
                         blend(BLUE, WHITE, 0.8 * faintness));
        /* This parts a restruck note from the one before. */
        canvas_rectangle(&figure->canvas, left, top,
                         left + fmin(0.15 * figure->em, (right - left) / 3), bottom, INK);
    }
}

static void draw_bends(Figure *figure, const Panel *panel, const phast_table *curves)
{
    const double *note = phast_table_column(curves, "note");
    const double *time = phast_table_column(curves, "time_s");
    const double *hertz = phast_table_column(curves, "frequency_hz");
    for (int64_t i = 0; i < phast_table_length(curves); i++) {
        if (i && note[i] != note[i - 1])
            canvas_lift(&figure->canvas);
        canvas_line_to(&figure->canvas, panel_x(panel, time[i]), panel_y(panel, hertz[i]));
    }
    canvas_stroke(&figure->canvas, 0.08 * figure->em, INK);
}

bool write_piano_roll(Output *output, const PictureSettings *settings, const phast_table *notes,
                      const phast_table *curves, const Axis *time)
{
    const int64_t count = phast_table_length(notes);
    const double *hertz = phast_table_column(notes, "frequency_hz");
    double low = count ? INFINITY : EMPTY_LOW, high = count ? 0 : EMPTY_HIGH;
    for (int64_t i = 0; i < count; i++) {
        low = fmin(low, hertz[i] / MARGIN);
        high = fmax(high, hertz[i] * MARGIN);
    }
    Figure figure;
    figure_create(&figure, settings, PAGE_SHAPE, WITH_NOTES, "Notes");
    const Panel panel = {figure_band(&figure, 0, 1), *time, pitch_axis(low, high)};
    draw_grid(&figure, &panel);
    canvas_clip(&figure.canvas, &panel.box);
    draw_notes(&figure, &panel, notes);
    if (curves)
        draw_bends(&figure, &panel, curves);
    canvas_clip(&figure.canvas, NULL);
    draw_axes(&figure, &panel, ALL_TEXT);
    if (!count)
        draw_notice(&figure, panel.box, "No notes");
    const bool ok = figure_write(&figure, output, phast_table_info(notes));
    figure_free(&figure);
    return ok;
}
