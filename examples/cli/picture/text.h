/* Text in any script, laid out by Pango in the system's fonts. Those are first looked for when
 * text is first measured or drawn, so a run that draws nothing does not pay for them. */
#ifndef CLI_PICTURE_TEXT_H
#define CLI_PICTURE_TEXT_H

#include <cairo.h>

#include "output/file.h"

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

/* One line of text. Its anchor is half-way up the capitals. */
typedef struct {
    double x, y;
    TextStyle style;
    char *text;
} Label;

/* Text is UTF-8. Other bytes show as U+FFFD, and control characters as spaces. */
double text_width(const char *text, double size);
Label label_create(double x, double y, const TextStyle *style, const char *text);
void label_free(Label *label);
/* A letter that no font has shows as a box with its code. */
void label_paint(const Label *label, cairo_t *page);
/* As a <text> element. Cairo's own SVG has only the letters' outlines. */
void label_write_svg(const Label *label, Output *output);

void set_colour(cairo_t *cairo, uint32_t colour);

#endif
