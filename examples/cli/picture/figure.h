/* A page with a title, and panels with axes on it. */
#ifndef CLI_PICTURE_FIGURE_H
#define CLI_PICTURE_FIGURE_H

#include "picture/axis.h"
#include "picture/canvas.h"
#include "picture/settings.h"

/* The height of a page as a share of its width: the usual one, and the most that any takes. */
#define PAGE_SHAPE 0.6
#define TALLEST_SHAPE 0.85

typedef struct {
    Canvas canvas;
    const PictureSettings *settings;
    double em;       /* the height of a capital, which measures all else */
    int32_t palette; /* the theme, as PHAST_PALETTE flags */
    Box area;        /* inside the margins that labels and the colour bar need */
} Figure;

typedef struct {
    Box box;
    Axis x, y;
} Panel;

/* What draw_axes shows besides the frame and the ticks. */
enum { X_NUMBERS = 1, X_LABEL = 2, Y_NUMBERS = 4, Y_LABEL = 8, ALL_TEXT = 15 };

/* What the margins must have room for. */
enum { WITH_COLOUR_BAR = 1, WITH_NOTES = 2 };

/* `subject` says what is drawn, at the right of the title. */
void figure_create(Figure *figure, const PictureSettings *settings, double shape, int margins,
                   const char *subject);
void figure_free(Figure *figure);
bool figure_write(const Figure *figure, Output *output, const phast_info *info);

/* The part of the area from one share of its height to another, less a gap to its neighbours. */
Box figure_band(const Figure *figure, double from, double to);
double panel_x(const Panel *panel, double value);
double panel_y(const Panel *panel, double value);

/* The amplitude that gets the strongest colour. */
double colour_peak(const PictureSettings *settings, const phast_tfr *image);
/* The settings must have one. */
void draw_underlay(Figure *figure, const Panel *panel);
/* What curves are drawn over: the underlay if there is one and the panel is in hertz, or else faint
 * lines at the numbered ticks. */
void draw_grid(Figure *figure, const Panel *panel);
void draw_axes(Figure *figure, const Panel *panel, int text);
/* The labels of axes that several panels share. */
void draw_labels(Figure *figure, const Panel *panel, int text);
/* To the right of `beside`. */
void draw_colour_bar(Figure *figure, Box beside, double peak_db, double range_db,
                     const char *label);
/* A few words in an image's top left corner, or in the middle of an empty panel. */
void draw_caption(Figure *figure, Box box, const char *text);
void draw_notice(Figure *figure, Box box, const char *text);

#endif
