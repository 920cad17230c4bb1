/* An evenly sampled curve of any length, kept as what each sliver of a pixel's width shows. */
#ifndef CLI_PICTURE_CURVE_H
#define CLI_PICTURE_CURVE_H

#include "picture/figure.h"

typedef struct {
    double low, high, first, last; /* NaN where the curve is absent */
} Sliver;

typedef struct {
    int64_t length, seen, count;
    double start, hop;
    Sliver *slivers;
    double low, high; /* NaN if it is absent throughout */
} Curve;

void curve_begin(Curve *curve, const Figure *figure, int64_t length, double start, double hop);
/* NaN is a gap. */
void curve_add(Curve *curve, double value);
void curve_free(Curve *curve);
Axis curve_time_axis(const Curve *curve);
/* Neighbours further apart than `longest_step` of the panel's height are not joined. */
void draw_curve(Figure *figure, const Panel *panel, const Curve *curve, double weight,
                double longest_step, uint32_t colour);

#endif
