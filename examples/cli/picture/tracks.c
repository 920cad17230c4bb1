/* Tracks as coloured lines, as thick as they are loud, with their numbers. */
#include <math.h>
#include <stdlib.h>

#include "picture/pictures.h"

/* Dark enough for their numbers to be read on white, and in an order that parts neighbours. */
static const uint32_t PALETTE[] = {0x1560a8, 0xd9590b, 0x1b8a4b, 0xc2185b, 0x6f42b5, 0x8a5a1e,
                                   0x0e8f9e, 0xb38600, 0xd12d2d, 0x44546a, 0x6b8e16};
/* In ems. The thinnest line is WEIGHT_RANGE decibels below the loudest. */
static const double THINNEST = 0.045, THICKEST = 0.22, WEIGHT_RANGE = 60, NUMBER_SIZE = 0.75;
static const double MARGIN = 1.12, BOX_WEIGHT = 0.1;
enum { MOST_NUMBERS = 250, POINTS_PER_PIXEL = 1, NUMBER_PLACES = 7, WEIGHTS = 10 };

typedef struct {
    int32_t index;
    double energy;
} Rank;

typedef struct {
    phast_ctx *ctx;
    const phast_tracks *tracks;
    const phast_table *sounds; /* or NULL */
    Figure figure;
    Panel panel;
    double loudest;
    double *times, *frequencies, *amplitudes;
    Box numbers[MOST_NUMBERS];
    int number_count;
} Drawing;

uint32_t line_colour(int32_t number)
{
    return PALETTE[(uint32_t)number % COUNT_OF(PALETTE)];
}

static uint32_t colour_of(const Drawing *drawing, int32_t index)
{
    if (drawing->sounds)
        return GREY;
    const int32_t parent = phast_tracks_parent(drawing->tracks, index);
    return line_colour((parent ? parent : phast_tracks_id(drawing->tracks, index)) - 1);
}

/* Evaluates `count` points along the part of a track that is in view. */
static bool evaluate(Drawing *drawing, int32_t index, int64_t count)
{
    const double start = fmax(phast_tracks_start(drawing->tracks, index), drawing->panel.x.low);
    const double end = fmin(phast_tracks_end(drawing->tracks, index), drawing->panel.x.high);
    for (int64_t i = 0; i < count; i++)
        drawing->times[i] = fmin(start + (end - start) * (double)i / (double)(count - 1), end);
    return (!phast_tracks_evaluate(drawing->ctx, drawing->tracks, index, PHAST_CURVE_FREQUENCY,
                                   count, drawing->times, drawing->frequencies) &&
            !phast_tracks_evaluate(drawing->ctx, drawing->tracks, index, PHAST_CURVE_AMPLITUDE,
                                   count, drawing->times, drawing->amplitudes)) ||
           FAIL("%s", phast_ctx_message(drawing->ctx));
}

static double weight_of(const Drawing *drawing, double amplitude)
{
    const double level = 20 * log10(fabs(amplitude) / drawing->loudest);
    const double share = fmin(fmax(1 + level / WEIGHT_RANGE, 0), 1);
    return THINNEST + round(share * share * WEIGHTS) / WEIGHTS * (THICKEST - THINNEST);
}

static bool draw_track(Drawing *drawing, int32_t index)
{
    const Panel *panel = &drawing->panel;
    const double width = panel_x(panel, phast_tracks_end(drawing->tracks, index)) -
                         panel_x(panel, phast_tracks_start(drawing->tracks, index));
    const int64_t count =
        2 + POINTS_PER_PIXEL * (int64_t)fmin(fmax(width, 1), drawing->figure.canvas.width);
    if (!evaluate(drawing, index, count))
        return false;
    /* A stroke has one width, so the line is drawn in runs of the same rounded loudness. */
    Canvas *canvas = &drawing->figure.canvas;
    double weight = weight_of(drawing, drawing->amplitudes[0]);
    for (int64_t i = 0; i < count; i++) {
        const double x = panel_x(panel, drawing->times[i]);
        const double y = panel_y(panel, drawing->frequencies[i]);
        const double next = weight_of(drawing, drawing->amplitudes[i]);
        canvas_line_to(canvas, x, y);
        if (next != weight || i + 1 == count)
            canvas_stroke(canvas, weight * drawing->figure.em, colour_of(drawing, index));
        if (next != weight && i + 1 < count)
            canvas_line_to(canvas, x, y);
        weight = next;
    }
    return true;
}

static bool is_free(const Drawing *drawing, Box box)
{
    const Box panel = drawing->panel.box;
    bool free = box.left >= panel.left && box.right <= panel.right && box.top >= panel.top &&
                box.bottom <= panel.bottom;
    for (int i = 0; free && i < drawing->number_count; i++) {
        const Box other = drawing->numbers[i];
        free = box.right < other.left || other.right < box.left || box.bottom < other.top ||
               other.bottom < box.top;
    }
    return free;
}

/* Centred on a point, if no other number is there. */
static bool place_number(Drawing *drawing, double x, double y, int32_t number, uint32_t colour)
{
    char text[16] = "";
    append(text, sizeof text, "%d", (int)number);
    const TextStyle style = {.size = NUMBER_SIZE * drawing->figure.em,
                             .colour = colour,
                             .align = ALIGN_MIDDLE,
                             .halo = true};
    const double half_width = text_width(text, style.size) / 2 + style.size / 3;
    const double half_height = 0.75 * style.size;
    if (drawing->number_count == MOST_NUMBERS || !(fabs(x) + fabs(y) < INT32_MAX / 2))
        return false;
    const Box box = {(int)(x - half_width), (int)(y - half_height), (int)(x + half_width),
                     (int)(y + half_height)};
    if (!is_free(drawing, box))
        return false;
    drawing->numbers[drawing->number_count++] = box;
    draw_text(&drawing->figure.canvas, x, y, &style, text);
    return true;
}

/* On the line itself, so that it cannot be taken for a neighbour's; left out if there is no room.
 */
static bool draw_number(Drawing *drawing, int32_t index)
{
    if (!evaluate(drawing, index, NUMBER_PLACES + 2))
        return false;
    const Panel *panel = &drawing->panel;
    const double size = NUMBER_SIZE * drawing->figure.em;
    const double length =
        panel_x(panel, drawing->times[NUMBER_PLACES + 1]) - panel_x(panel, drawing->times[0]);
    /* A short track would vanish under its number. */
    const double lift = length < 5 * size ? 0.9 * size : 0;
    for (int place = 1; place <= NUMBER_PLACES; place++)
        if (place_number(drawing, panel_x(panel, drawing->times[place]),
                         panel_y(panel, drawing->frequencies[place]) - lift,
                         phast_tracks_id(drawing->tracks, index), colour_of(drawing, index)))
            break;
    return true;
}

static void draw_box(Drawing *drawing, int64_t index)
{
    const Panel *panel = &drawing->panel;
    const phast_table *sounds = drawing->sounds;
    const double left = panel_x(panel, phast_table_column(sounds, "start_s")[index]);
    const double right = panel_x(panel, phast_table_column(sounds, "end_s")[index]);
    const double top =
        panel_y(panel, fmax(phast_table_column(sounds, "high")[index], panel->y.low));
    const double bottom =
        panel_y(panel, fmax(phast_table_column(sounds, "low")[index], panel->y.low));
    const double corners[][2] = {{left, top}, {right, top}, {right, bottom}, {left, bottom}};
    const uint32_t colour = line_colour((int32_t)index);
    for (int i = 0; i <= COUNT_OF(corners); i++)
        canvas_line_to(&drawing->figure.canvas, corners[i % 4][0], corners[i % 4][1]);
    canvas_stroke(&drawing->figure.canvas, BOX_WEIGHT * drawing->figure.em, colour);
    const int32_t number = (int32_t)phast_table_column(sounds, "track")[index];
    const double offset = NUMBER_SIZE * drawing->figure.em;
    if (!place_number(drawing, (left + right) / 2, top - offset, number, colour))
        place_number(drawing, (left + right) / 2, bottom + offset, number, colour);
}

static int by_energy(const void *a, const void *b)
{
    const Rank *first = a, *second = b;
    if (first->energy != second->energy)
        return first->energy < second->energy ? 1 : -1;
    return first->index - second->index;
}

/* The strong tracks are drawn over the weak, and are the first to get their numbers. */
static bool draw_all(Drawing *drawing, const phast_table *summary)
{
    const int32_t count = phast_tracks_count(drawing->tracks);
    const double *peaks = phast_table_column(summary, "peak_amplitude");
    const double *levels = phast_table_column(summary, "rms_amplitude");
    Rank *ranks = allocate((size_t)count, sizeof *ranks);
    for (int32_t i = 0; i < count; i++) {
        const double duration =
            phast_tracks_end(drawing->tracks, i) - phast_tracks_start(drawing->tracks, i);
        ranks[i] = (Rank){i, levels[i] * levels[i] * duration};
        drawing->loudest = fmax(drawing->loudest, peaks[i]);
    }
    qsort(ranks, (size_t)count, sizeof *ranks, by_energy);
    bool ok = true;
    canvas_clip(&drawing->figure.canvas, &drawing->panel.box);
    for (int32_t i = count - 1; ok && i >= 0; i--)
        ok = draw_track(drawing, ranks[i].index);
    for (int32_t i = 0; ok && !drawing->sounds && i < count && i < MOST_NUMBERS; i++)
        ok = draw_number(drawing, ranks[i].index);
    for (int64_t i = 0; i < phast_table_length(drawing->sounds); i++)
        draw_box(drawing, i);
    canvas_clip(&drawing->figure.canvas, NULL);
    free(ranks);
    return ok;
}

static Axis span_of(const phast_tracks *tracks, const phast_table *summary, bool linear)
{
    const phast_grid *grid = phast_tracks_grid(tracks);
    const int32_t unit = phast_tracks_unit(tracks);
    if (grid && phast_grid_scale(grid) == PHAST_SCALE_LINEAR)
        return rows_axis(grid);
    const double *lows = phast_table_column(summary, "low");
    const double *highs = phast_table_column(summary, "high");
    double low = INFINITY, high = -INFINITY;
    for (int64_t i = 0; i < phast_table_length(summary); i++) {
        low = fmin(low, lows[i]);
        high = fmax(high, highs[i]);
    }
    if (!(low <= high))
        return grid ? rows_axis(grid) : frequency_axis(unit, 10, 1e4, true);
    if (grid) /* a track's last instant can swing far outside the band */
        low = fmax(low,
                   fmin(phast_opts_get_number(phast_info_opts(phast_tracks_info(tracks)), "fmin"),
                        fmin(phast_grid_row_value(grid, 0), high)));
    if (low <= 0) {
        const double margin = (MARGIN - 1) * (high - low) / 2;
        return frequency_axis(unit, low - margin, high + margin, false);
    }
    /* No wider than the band, if that is narrower than the margins. */
    const double margin =
        grid ? fmin(MARGIN, exp2(phast_grid_row_step(grid) * phast_grid_rows(grid) / 2)) : MARGIN;
    return frequency_axis(unit, linear ? 0 : low / margin, high * margin, !linear);
}

bool write_tracks_picture(phast_ctx *ctx, Output *output, const PictureSettings *settings,
                          const phast_tracks *tracks, const phast_table *sounds, const Axis *time,
                          bool linear)
{
    phast_table *summary = NULL;
    if (phast_tracks_summarize(ctx, tracks, &summary))
        return FAIL("%s", phast_ctx_message(ctx));
    const int count = sounds ? (int)phast_table_length(sounds) : phast_tracks_count(tracks);
    char subject[32] = "";
    append(subject, sizeof subject, "%d %s%s", count, sounds ? "sound" : "track",
           count == 1 ? "" : "s");
    Drawing drawing = {.ctx = ctx, .tracks = tracks, .sounds = sounds};
    Axis rows = span_of(tracks, summary, linear);
    if (phast_tracks_unit(tracks) == PHAST_UNIT_HERTZ && !linear &&
        phast_opts_get_number(phast_info_opts(phast_tracks_info(tracks)), "harmonic") == 1)
        rows = pitch_axis(rows.low, rows.high);
    figure_create(&drawing.figure, settings, PAGE_SHAPE, rows.notes ? WITH_NOTES : 0, subject);
    drawing.panel = (Panel){drawing.figure.area, *time, rows};
    const size_t capacity = 2 + POINTS_PER_PIXEL * (size_t)drawing.figure.canvas.width;
    drawing.times = allocate(3 * capacity, sizeof *drawing.times);
    drawing.frequencies = drawing.times + capacity;
    drawing.amplitudes = drawing.frequencies + capacity;

    draw_grid(&drawing.figure, &drawing.panel);
    bool ok = draw_all(&drawing, summary);
    draw_axes(&drawing.figure, &drawing.panel, ALL_TEXT);
    if (!count)
        draw_notice(&drawing.figure, drawing.panel.box, "No tracks");
    ok = ok && figure_write(&drawing.figure, output, phast_tracks_info(tracks));
    free(drawing.times);
    figure_free(&drawing.figure);
    phast_table_free(summary);
    return ok;
}
