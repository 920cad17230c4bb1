#include "picture/figure.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "output/table.h"
#include "picture/formats.h"

/* A capital is 5.8 points high, as in 8-point type, when the picture is 6 inches wide. */
static const double EMS_ACROSS = 75, LEAST_EMS_DOWN = 30;
/* The rest are in ems. */
static const double LEFT = 7.6, RIGHT = 2, RIGHT_WITH_BAR = 8.6, TOP = 3, BOTTOM = 5;
static const double NOTE_COLUMN = 3.2;
static const double NUMBER_SIZE = 0.88, MAJOR_TICK = 0.42, MINOR_TICK = 0.22, RULE = 0.08;
static const double X_TICK_GAP = 5.4, Y_TICK_GAP = 2.4, BAND_GAP = 1.2;
static const double FEWEST_X_STEPS = 5; /* that a narrow panel has room for */

/* The page, an image on it, and that image's copy or its underlay. */
static const double BYTES_PER_PIXEL = 12;

static int pixels(const Figure *figure, double ems)
{
    return (int)fmax(round(ems * figure->em), 1);
}

static void draw_heading(Figure *figure, const char *title, const char *subject)
{
    const Box area = figure->area;
    const double y = area.top - 1.4 * figure->em;
    TextStyle style = {.size = NUMBER_SIZE * figure->em, .colour = GREY, .align = ALIGN_END};
    const double taken = text_width(subject, style.size) + 2 * figure->em;
    double room = area.right - area.left;
    if (text_width(title, figure->em) + taken <= room) {
        draw_text(&figure->canvas, area.right, y, &style, subject);
        room -= taken;
    }
    style = (TextStyle){.size = fmin(figure->em, room / text_width(title, 1)), .colour = INK};
    draw_text(&figure->canvas, area.left, y, &style, title);
}

bool check_picture_size(const PictureSettings *settings, double limit)
{
    const double height =
        isnan(settings->height) ? settings->width * TALLEST_SHAPE : settings->height;
    const double megabytes = settings->width * height * BYTES_PER_PIXEL / 1e6;
    return megabytes <= limit ||
           FAIL("a picture of this size takes up to %.0f MB, and --memory-limit is %g: raise "
                "that, or lower --width or --height",
                ceil(megabytes), limit);
}

void figure_create(Figure *figure, const PictureSettings *settings, double shape, int margins,
                   const char *subject)
{
    const int width = (int)settings->width;
    const int height = (int)(isnan(settings->height) ? round(width * shape) : settings->height);
    canvas_create(&figure->canvas, width, height);
    figure->em = fmin(width / EMS_ACROSS, height / LEAST_EMS_DOWN);
    figure->settings = settings;
    /* Curves, which have no colour bar, are on white in both themes. */
    const bool light = settings->theme && among(settings->theme, "light");
    figure->palette = light || !(margins & WITH_COLOUR_BAR) ? PHAST_PALETTE_LIGHT : 0;
    const bool titled = *settings->title;
    figure->area = (Box){pixels(figure, LEFT + (margins & WITH_NOTES ? NOTE_COLUMN : 0)),
                         pixels(figure, titled ? TOP : 1),
                         width - pixels(figure, margins & WITH_COLOUR_BAR ? RIGHT_WITH_BAR : RIGHT),
                         height - pixels(figure, BOTTOM)};
    if (titled)
        draw_heading(figure, settings->title, subject);
}

void figure_free(Figure *figure)
{
    canvas_free(&figure->canvas);
}

bool figure_write(const Figure *figure, Output *output, const phast_info *info)
{
    char *json = info_json(info);
    const bool ok = output_is(output, "svg")   ? write_svg(output, &figure->canvas, json)
                    : output_is(output, "pdf") ? write_pdf(output, &figure->canvas, json)
                                               : write_png(output, &figure->canvas, json);
    free(json);
    return ok;
}

Box figure_band(const Figure *figure, double from, double to)
{
    Box box = figure->area;
    const int gap = pixels(figure, BAND_GAP), height = box.bottom - box.top + gap;
    box.bottom = box.top + (int)(to * height) - gap;
    box.top += (int)(from * height);
    return box;
}

double panel_x(const Panel *panel, double value)
{
    return panel->box.left + axis_share(&panel->x, value) * (panel->box.right - panel->box.left);
}

double panel_y(const Panel *panel, double value)
{
    return panel->box.bottom - axis_share(&panel->y, value) * (panel->box.bottom - panel->box.top);
}

/* Rules lie on whole pixels, which keeps them sharp. */
static void draw_rule(Figure *figure, bool upright, double at, int from, int to, uint32_t colour)
{
    const int weight = pixels(figure, RULE), edge = (int)lround(at - weight / 2.0);
    canvas_fill(&figure->canvas,
                upright ? (Box){edge, from, edge + weight, to}
                        : (Box){from, edge, to, edge + weight},
                colour);
}

static void draw_frame(Figure *figure, Box box)
{
    const int weight = pixels(figure, RULE);
    const double half = weight / 2.0;
    draw_rule(figure, true, box.left - half, box.top, box.bottom, INK);
    draw_rule(figure, true, box.right + half, box.top, box.bottom, INK);
    draw_rule(figure, false, box.top - half, box.left - weight, box.right + weight, INK);
    draw_rule(figure, false, box.bottom + half, box.left - weight, box.right + weight, INK);
}

static int x_ticks(const Figure *figure, const Panel *panel, Tick *ticks)
{
    const double width = panel->box.right - panel->box.left;
    const double usual = fmin(X_TICK_GAP * figure->em, width / FEWEST_X_STEPS);
    double gap = usual;
    for (int i = axis_ticks(&panel->x, usual / width, ticks) - 1; i >= 0; i--)
        gap = fmax(gap, text_width(ticks[i].text, NUMBER_SIZE * figure->em) + figure->em);
    return axis_ticks(&panel->x, gap / width, ticks);
}

static int y_ticks(const Figure *figure, const Panel *panel, Tick *ticks)
{
    return axis_ticks(&panel->y, Y_TICK_GAP * figure->em / (panel->box.bottom - panel->box.top),
                      ticks);
}

double colour_peak(const PictureSettings *settings, const phast_tfr *image)
{
    if (!isnan(settings->colour_peak))
        return pow(10, settings->colour_peak / 20);
    const phast_grid *grid = phast_tfr_grid(image);
    const int64_t count = phast_grid_frames(grid) * phast_grid_rows(grid) * phast_tfr_planes(image);
    const float *values = phast_tfr_values(image);
    float peak = 0;
    for (int64_t i = 0; i < count; i++)
        peak = values[i] > peak ? values[i] : peak;
    return peak > 0 ? peak : 1;
}

void draw_grid(Figure *figure, const Panel *panel)
{
    if (figure->settings->underlay && panel->y.hertz) {
        draw_underlay(figure, panel);
        return;
    }
    const Box box = panel->box;
    Tick ticks[MAX_TICKS];
    for (int i = x_ticks(figure, panel, ticks) - 1; i >= 0; i--)
        if (*ticks[i].text)
            draw_rule(figure, true, panel_x(panel, ticks[i].value), box.top, box.bottom, FAINT);
    for (int i = y_ticks(figure, panel, ticks) - 1; i >= 0; i--)
        if (*ticks[i].text)
            draw_rule(figure, false, panel_y(panel, ticks[i].value), box.left, box.right, FAINT);
}

static int tick_length(const Figure *figure, const Tick *tick)
{
    return pixels(figure, RULE + (*tick->text ? MAJOR_TICK : MINOR_TICK));
}

static void draw_x_ticks(Figure *figure, const Panel *panel, bool numbered)
{
    const TextStyle style = {
        .size = NUMBER_SIZE * figure->em, .colour = INK, .align = ALIGN_MIDDLE};
    const int edge = panel->box.bottom;
    Tick ticks[MAX_TICKS];
    for (int i = x_ticks(figure, panel, ticks) - 1; i >= 0; i--) {
        const double x = panel_x(panel, ticks[i].value);
        draw_rule(figure, true, x, edge, edge + tick_length(figure, &ticks[i]), INK);
        const double overhang = x + text_width(ticks[i].text, style.size) / 2 - panel->box.right;
        const bool has_neighbour = panel->box.right + figure->em < figure->area.right;
        if (numbered && !(has_neighbour && overhang > 0))
            draw_text(&figure->canvas, x, edge + 1.4 * figure->em, &style, ticks[i].text);
    }
}

static void draw_y_ticks(Figure *figure, const Panel *panel, bool numbered, bool on_right)
{
    const TextStyle style = {.size = NUMBER_SIZE * figure->em,
                             .colour = INK,
                             .align = on_right ? ALIGN_START : ALIGN_END};
    const int edge = on_right ? panel->box.right : panel->box.left;
    Tick ticks[MAX_TICKS];
    for (int i = y_ticks(figure, panel, ticks) - 1; i >= 0; i--) {
        const double y = panel_y(panel, ticks[i].value);
        const int length = tick_length(figure, &ticks[i]), from = on_right ? edge : edge - length;
        if (*ticks[i].text || !on_right)
            draw_rule(figure, false, y, from, from + length, INK);
        if (!numbered)
            continue;
        const double x = edge + (on_right ? 0.9 : -0.9) * figure->em;
        draw_text(&figure->canvas, x, y, &style, ticks[i].note);
        draw_text(&figure->canvas, x - (*ticks[i].note ? NOTE_COLUMN * figure->em : 0), y, &style,
                  ticks[i].text);
    }
}

static void draw_upward(Figure *figure, double x, Box box, const char *label)
{
    const double room = box.bottom - box.top + BAND_GAP * figure->em / 2;
    const TextStyle style = {.size = fmin(figure->em, room / text_width(label, 1)),
                             .colour = INK,
                             .align = ALIGN_MIDDLE,
                             .upward = true};
    draw_text(&figure->canvas, x, (box.top + box.bottom) / 2.0, &style, label);
}

void draw_labels(Figure *figure, const Panel *panel, int text)
{
    const Box box = panel->box;
    const TextStyle style = {.size = figure->em, .colour = INK, .align = ALIGN_MIDDLE};
    if (text & X_LABEL)
        draw_text(&figure->canvas, (box.left + box.right) / 2.0, box.bottom + 3.4 * figure->em,
                  &style, panel->x.label);
    if (text & Y_LABEL)
        draw_upward(figure, 1.4 * figure->em, box, panel->y.label);
}

void draw_axes(Figure *figure, const Panel *panel, int text)
{
    draw_frame(figure, panel->box);
    draw_x_ticks(figure, panel, text & X_NUMBERS);
    draw_y_ticks(figure, panel, text & Y_NUMBERS, false);
    draw_labels(figure, panel, text);
}

void draw_colour_bar(Figure *figure, Box beside, double peak_db, double range_db, const char *label)
{
    const int left = beside.right + pixels(figure, 1.1);
    const Panel bar = {.box = {left, beside.top, left + pixels(figure, 1.1), beside.bottom},
                       .y = plain_axis(peak_db - range_db, peak_db, label)};
    const int width = bar.box.right - left, height = beside.bottom - beside.top;
    uint8_t *rgba = allocate((size_t)width * (size_t)height, 4), *at = rgba;
    for (int y = 0; y < height; y++) {
        const uint32_t colour = phast_palette_colour(figure->palette, 1 - (y + 0.5) / height);
        for (int i = 0; i < 4 * width; i++)
            *at++ = (uint8_t)(colour >> (24 - 8 * (i % 4)));
    }
    canvas_paste(&figure->canvas, bar.box, rgba);
    free(rgba);
    draw_frame(figure, bar.box);
    draw_y_ticks(figure, &bar, true, true);
    draw_upward(figure, figure->canvas.width - 1.5 * figure->em, beside, label);
}

void draw_caption(Figure *figure, Box box, const char *text)
{
    const TextStyle style = {.size = 0.75 * figure->em,
                             .colour = figure->palette & PHAST_PALETTE_LIGHT ? INK : WHITE,
                             .halo = true};
    draw_text(&figure->canvas, box.left + 0.6 * figure->em, box.top + figure->em, &style, text);
}

void draw_notice(Figure *figure, Box box, const char *text)
{
    const TextStyle style = {
        .size = figure->em, .colour = GREY, .align = ALIGN_MIDDLE, .halo = true};
    draw_text(&figure->canvas, (box.left + box.right) / 2.0, (box.top + box.bottom) / 2.0, &style,
              text);
}
