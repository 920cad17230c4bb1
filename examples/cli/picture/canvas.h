/* A drawing, recorded until it is written in one of the formats. Coordinates are pixels from the
 * top left corner, and colours are 0xRRGGBB. */
#ifndef CLI_PICTURE_CANVAS_H
#define CLI_PICTURE_CANVAS_H

#include <cairo.h>

#include "picture/text.h"

enum { WHITE = 0xffffff, INK = 0x1a1a1a, GREY = 0x767676, FAINT = 0xe6e6e6, BLUE = 0x1560a8 };

/* `right` and `bottom` are just outside it. */
typedef struct {
    int left, top, right, bottom;
} Box;

typedef struct {
    int width, height;
    cairo_t *shapes;
    Label *labels; /* they lie over the shapes, and are kept apart so that SVG gets them as text */
    int label_count;
} Canvas;

void canvas_create(Canvas *canvas, int width, int height);
void canvas_free(Canvas *canvas);
/* Limits the shapes that follow. NULL is the whole canvas. */
void canvas_clip(Canvas *canvas, const Box *box);
void canvas_fill(Canvas *canvas, Box box, uint32_t colour);
/* Between two opposite corners, which need not lie on whole pixels. */
void canvas_rectangle(Canvas *canvas, double x0, double y0, double x1, double y1, uint32_t colour);
/* `rgba` has a pixel for each of the box's, and may be partly transparent. */
void canvas_paste(Canvas *canvas, Box box, const uint8_t *rgba);

/* Continues the line, or begins one. A point that is not finite ends it, as canvas_lift does. */
void canvas_line_to(Canvas *canvas, double x, double y);
void canvas_lift(Canvas *canvas);
/* Draws the lines since the last stroke, with round ends. A line of one point is a dot. */
void canvas_stroke(Canvas *canvas, double width, uint32_t colour);

void draw_text(Canvas *canvas, double x, double y, const TextStyle *style, const char *text);

/* Plays the drawing onto a page. These two FAIL if cairo has. */
bool canvas_paint(const Canvas *canvas, cairo_t *page, bool with_labels);
bool cairo_ok(cairo_status_t status);

#endif
