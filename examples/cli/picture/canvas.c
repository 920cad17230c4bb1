#include "picture/canvas.h"

#include <math.h>
#include <stdlib.h>

/* Cairo's coordinates have 24 whole bits, and its products overflow well before that. */
static const double FURTHEST = 1e5;

void canvas_create(Canvas *canvas, int width, int height)
{
    cairo_surface_t *recording = cairo_recording_surface_create(
        CAIRO_CONTENT_COLOR_ALPHA, &(cairo_rectangle_t){0, 0, width, height});
    *canvas = (Canvas){.width = width, .height = height, .shapes = cairo_create(recording)};
    cairo_surface_destroy(recording);
    cairo_set_line_cap(canvas->shapes, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(canvas->shapes, CAIRO_LINE_JOIN_ROUND);
    canvas_fill(canvas, (Box){0, 0, width, height}, WHITE);
}

void canvas_free(Canvas *canvas)
{
    cairo_destroy(canvas->shapes);
    for (int i = 0; i < canvas->label_count; i++)
        label_free(&canvas->labels[i]);
    free(canvas->labels);
    *canvas = (Canvas){0};
}

static void trace_box(Canvas *canvas, Box box)
{
    cairo_rectangle(canvas->shapes, box.left, box.top, box.right - box.left, box.bottom - box.top);
}

void canvas_clip(Canvas *canvas, const Box *box)
{
    cairo_reset_clip(canvas->shapes);
    if (box) {
        trace_box(canvas, *box);
        cairo_clip(canvas->shapes);
    }
}

static double within_reach(double coordinate)
{
    return fmin(fmax(coordinate, -FURTHEST), FURTHEST);
}

void canvas_rectangle(Canvas *canvas, double x0, double y0, double x1, double y1, uint32_t colour)
{
    if (isnan(x0 + y0 + x1 + y1))
        return;
    x0 = within_reach(x0);
    y0 = within_reach(y0);
    set_colour(canvas->shapes, colour);
    cairo_rectangle(canvas->shapes, x0, y0, within_reach(x1) - x0, within_reach(y1) - y0);
    cairo_fill(canvas->shapes);
}

void canvas_fill(Canvas *canvas, Box box, uint32_t colour)
{
    canvas_rectangle(canvas, box.left, box.top, box.right, box.bottom, colour);
}

/* Cairo's pixel is one word, with the colours already multiplied by the opacity. */
static uint32_t premultiplied(const uint8_t *rgba)
{
    uint32_t pixel = rgba[3];
    for (int i = 0; i < 3; i++)
        pixel = pixel << 8 | (uint32_t)(rgba[i] * rgba[3] + 127) / 255;
    return pixel;
}

void canvas_paste(Canvas *canvas, Box box, const uint8_t *rgba)
{
    const int width = box.right - box.left, height = box.bottom - box.top;
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, width, height);
    uint32_t *pixels = (uint32_t *)cairo_image_surface_get_data(image);
    for (size_t i = 0; pixels && i < (size_t)width * (size_t)height; i++)
        pixels[i] = premultiplied(rgba + 4 * i);
    cairo_surface_mark_dirty(image);
    cairo_set_source_surface(canvas->shapes, image, box.left, box.top); /* passes on any failure */
    cairo_pattern_set_filter(cairo_get_source(canvas->shapes), CAIRO_FILTER_NEAREST);
    cairo_paint(canvas->shapes);
    set_colour(canvas->shapes, INK);
    cairo_surface_destroy(image);
}

void canvas_line_to(Canvas *canvas, double x, double y)
{
    if (!isfinite(x + y)) {
        canvas_lift(canvas);
        return;
    }
    if (!cairo_has_current_point(canvas->shapes))
        cairo_move_to(canvas->shapes, within_reach(x), within_reach(y));
    cairo_line_to(canvas->shapes, within_reach(x), within_reach(y));
}

void canvas_lift(Canvas *canvas)
{
    cairo_new_sub_path(canvas->shapes);
}

void canvas_stroke(Canvas *canvas, double width, uint32_t colour)
{
    set_colour(canvas->shapes, colour);
    cairo_set_line_width(canvas->shapes, width);
    cairo_stroke(canvas->shapes);
}

void draw_text(Canvas *canvas, double x, double y, const TextStyle *style, const char *text)
{
    if (!*text || !(style->size > 0))
        return;
    canvas->labels =
        reallocate(canvas->labels, (size_t)canvas->label_count + 1, sizeof *canvas->labels);
    canvas->labels[canvas->label_count++] = label_create(x, y, style, text);
}

bool cairo_ok(cairo_status_t status)
{
    return !status || FAIL("cannot draw the picture: %s", cairo_status_to_string(status));
}

bool canvas_paint(const Canvas *canvas, cairo_t *page, bool with_labels)
{
    cairo_set_source_surface(page, cairo_get_target(canvas->shapes), 0, 0);
    cairo_paint(page);
    for (int i = 0; with_labels && i < canvas->label_count; i++)
        label_paint(&canvas->labels[i], page);
    return cairo_ok(cairo_status(canvas->shapes)) && cairo_ok(cairo_status(page));
}
