#include "picture/curve.h"

#include <math.h>
#include <stdlib.h>

enum { SLIVERS_PER_PIXEL = 4 };

void curve_begin(Curve *curve, const Figure *figure, int64_t length, double start, double hop)
{
    *curve = (Curve){.length = length, .start = start, .hop = hop, .low = NAN, .high = NAN};
    curve->count = smaller(length, (int64_t)SLIVERS_PER_PIXEL * figure->canvas.width);
    curve->slivers = allocate((size_t)curve->count, sizeof *curve->slivers);
    for (int64_t i = 0; i < curve->count; i++)
        curve->slivers[i] = (Sliver){NAN, NAN, NAN, NAN};
}

void curve_add(Curve *curve, double value)
{
    if (curve->seen++ >= curve->length || isnan(value))
        return;
    Sliver *sliver = &curve->slivers[(2 * curve->seen - 1) * curve->count / (2 * curve->length)];
    *sliver = (Sliver){fmin(sliver->low, value), fmax(sliver->high, value),
                       isnan(sliver->first) ? value : sliver->first, value};
    curve->low = fmin(curve->low, value);
    curve->high = fmax(curve->high, value);
}

void curve_free(Curve *curve)
{
    free(curve->slivers);
    curve->slivers = NULL;
}

Axis curve_time_axis(const Curve *curve)
{
    return time_axis(curve->start - curve->hop / 2,
                     curve->start + ((double)curve->length - 0.5) * curve->hop);
}

void draw_curve(Figure *figure, const Panel *panel, const Curve *curve, double weight,
                double longest_step, uint32_t colour)
{
    Canvas *canvas = &figure->canvas;
    const double width = weight * figure->em;
    const double longest = longest_step * (panel->box.bottom - panel->box.top);
    double last_x = NAN, last_y = NAN;
    canvas_clip(canvas, &panel->box);
    for (int64_t i = 0; i < curve->count; i++) {
        const Sliver *sliver = &curve->slivers[i];
        const double frame = ((double)i + 0.5) * (double)curve->length / (double)curve->count - 0.5;
        const double x = panel_x(panel, curve->start + frame * curve->hop);
        const double y = panel_y(panel, sliver->first);
        const double low = panel_y(panel, sliver->low), high = panel_y(panel, sliver->high);
        if (fabs(y - last_y) <= longest)
            canvas_stroke(canvas, last_x, last_y, x, y, width);
        canvas_stroke(canvas, x, low, x, low - high <= longest ? high : low, width);
        canvas_stroke(canvas, x, high, x, high, width);
        last_x = x;
        last_y = panel_y(panel, sliver->last);
    }
    canvas_ink(canvas, colour);
    canvas_clip(canvas, NULL);
}
