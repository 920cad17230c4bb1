/* A stroke font, so that pictures need no font on the machine and look the same on every one. */
#ifndef CLI_PICTURE_FONT_H
#define CLI_PICTURE_FONT_H

#include "picture/canvas.h"

/* Where the text lies along its direction, as the share of it that comes before the anchor. */
#define ALIGN_START 0.0
#define ALIGN_MIDDLE 0.5
#define ALIGN_END 1.0

typedef struct {
    double size; /* the height of a capital, in pixels */
    uint32_t colour;
    double align;
    bool upward; /* reads from the bottom to the top */
    bool halo;   /* an edge of the ground's colour keeps it legible over lines */
} TextStyle;

/* Text is UTF-8. The anchor is half-way up the capitals. */
double text_width(const char *text, double size);
void draw_text(Canvas *canvas, double x, double y, const TextStyle *style, const char *text);

/* A glyph is `width` wide; the baseline is 0, small letters reach 10, and capitals 14. Its path is
 * strokes with ; between them, each a run of points x,y and of arcs (x,y,rx,ry,from,to) in degrees.
 */
typedef struct {
    const char *character;
    double width;
    const char *path;
} Glyph;

/* The glyph for the start of `text`, which then moves past that character. */
const Glyph *next_glyph(const char **text);

#endif
