/* An RGB picture with antialiased strokes. Coordinates are pixels from the top left corner. */
#ifndef CLI_PICTURE_CANVAS_H
#define CLI_PICTURE_CANVAS_H

#include "output/file.h"

enum { WHITE = 0xffffff, INK = 0x1a1a1a, GREY = 0x8c8c8c, FAINT = 0xe6e6e6, BLUE = 0x1560a8 };

/* `right` and `bottom` are just outside it. */
typedef struct {
    int left, top, right, bottom;
} Box;

typedef struct {
    int width, height;
    uint8_t *rgb;
    uint8_t *cover; /* of the strokes that await their ink */
    Box covered;
    Box clip; /* limits strokes */
} Canvas;

void canvas_create(Canvas *canvas, int width, int height);
void canvas_free(Canvas *canvas);
/* NULL is the whole canvas. */
void canvas_clip(Canvas *canvas, const Box *box);
void canvas_fill(Canvas *canvas, Box box, uint32_t colour);
void canvas_paste(Canvas *canvas, Box box, const uint8_t *rgba);
/* Strokes have round ends, and are inked together so that their joints are no darker. */
void canvas_stroke(Canvas *canvas, double x0, double y0, double x1, double y1, double width);
void canvas_ink(Canvas *canvas, uint32_t colour);

/* `comment` goes in a text chunk named "phast". */
bool write_png(Output *output, const Canvas *canvas, const char *comment);

#endif
