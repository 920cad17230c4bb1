/* An axis: its range, its label in a fitting unit, and its ticks. */
#ifndef CLI_PICTURE_AXIS_H
#define CLI_PICTURE_AXIS_H

#include <phast/phast.h>

#include "util.h"

enum { MAX_TICKS = 256, TICK_TEXT_SIZE = 32 };

typedef struct {
    double low, high;
    bool logarithmic;
    bool ratios; /* ticks at small whole numbers */
    bool hertz;
    bool notes;          /* ticks at the notes of the tempered scale */
    double offset, unit; /* a tick shows (value - offset) / unit */
    char label[80];
} Axis;

typedef struct {
    double value;
    char text[TICK_TEXT_SIZE]; /* "" on a minor tick */
    char note[8];              /* such as "A4", beside the text */
} Tick;

Axis plain_axis(double low, double high, const char *label);
Axis time_axis(double start, double end);
/* `unit` is a PHAST_UNIT. */
Axis frequency_axis(int32_t unit, double low, double high, bool logarithmic);
/* Hertz on a logarithmic scale, with the notes' names if the range is one of musical pitch. */
Axis pitch_axis(double low, double high);
/* The two axes of an image, out to the edges of its outer pixels. */
Axis frames_axis(const phast_grid *grid);
Axis rows_axis(const phast_grid *grid);

/* From 0 at `low` to 1 at `high`. */
double axis_share(const Axis *axis, double value);
/* The reverse. */
double axis_value(const Axis *axis, double share);
/* Fills `ticks` so that labels are at least `gap` of the axis apart, and returns how many. */
int axis_ticks(const Axis *axis, double gap, Tick *ticks);

#endif
