#include "picture/font.h"

#include <math.h>
#include <stdlib.h>

#include <phast/phast.h>

/* In the glyphs' units. */
static const double CAPITAL = 14, SPACING = 3.5, WEIGHT = 1.5, HALO = 8;
static const double ARC_STEP = 12; /* degrees */

typedef struct {
    Canvas *canvas;
    double x, y; /* of the glyph's origin */
    double scale, weight;
    bool upward, down;
    double last_x, last_y;
} Pen;

static void pen_to(Pen *pen, double along, double up)
{
    const double x = pen->x + pen->scale * (pen->upward ? -up : along);
    const double y = pen->y - pen->scale * (pen->upward ? along : up);
    canvas_stroke(pen->canvas, pen->down ? pen->last_x : x, pen->down ? pen->last_y : y, x, y,
                  pen->weight * pen->scale);
    pen->last_x = x;
    pen->last_y = y;
    pen->down = true;
}

static const char *read_numbers(const char *path, int count, double *numbers)
{
    for (int i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtod(path, &end);
        path = end + (*end == ',' || *end == ')');
    }
    return path;
}

static void trace_arc(Pen *pen, double advance, const double *arc)
{
    const int steps = (int)ceil(fabs(arc[5] - arc[4]) / ARC_STEP);
    for (int i = 0; i <= steps; i++) {
        const double angle = (arc[4] + (arc[5] - arc[4]) * i / steps) * M_PI / 180;
        pen_to(pen, advance + arc[0] + arc[2] * cos(angle), arc[1] + arc[3] * sin(angle));
    }
}

static void trace_glyph(Pen *pen, double advance, const char *path)
{
    pen->down = false;
    while (*path) {
        double numbers[6];
        if (*path == ' ' || *path == ';') {
            pen->down &= *path++ == ' ';
        } else if (*path == '(') {
            path = read_numbers(path + 1, 6, numbers);
            trace_arc(pen, advance, numbers);
        } else {
            path = read_numbers(path, 2, numbers);
            pen_to(pen, advance + numbers[0], numbers[1]);
        }
    }
}

static void trace_text(Pen *pen, const char *text)
{
    for (double advance = 0; *text;) {
        const Glyph *glyph = next_glyph(&text);
        trace_glyph(pen, advance, glyph->path);
        advance += glyph->width + SPACING;
    }
}

double text_width(const char *text, double size)
{
    double width = -SPACING;
    while (*text)
        width += next_glyph(&text)->width + SPACING;
    return fmax(width, 0) * size / CAPITAL;
}

void draw_text(Canvas *canvas, double x, double y, const TextStyle *style, const char *text)
{
    const double back = style->align * text_width(text, style->size);
    Pen pen = {.canvas = canvas,
               .x = style->upward ? x + style->size / 2 : x - back,
               .y = style->upward ? y + back : y + style->size / 2,
               .scale = style->size / CAPITAL,
               .weight = HALO,
               .upward = style->upward};
    if (style->halo) {
        trace_text(&pen, text);
        canvas_ink(canvas, style->colour == WHITE ? phast_colour(0) : WHITE);
    }
    pen.weight = WEIGHT;
    trace_text(&pen, text);
    canvas_ink(canvas, style->colour);
}
