#include "picture/curve.h"

#include <math.h>
#include <stdlib.h>

enum { SLIVERS_PER_PIXEL = 2 };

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
    const double longest = longest_step * (panel->box.bottom - panel->box.top);
    double last_y = NAN;
    canvas_clip(canvas, &panel->box);
    for (int64_t i = 0; i < curve->count; i++) {
        const Sliver *sliver = &curve->slivers[i];
        const double frame = ((double)i + 0.5) * (double)curve->length / (double)curve->count - 0.5;
        const double x = panel_x(panel, curve->start + frame * curve->hop);
        const bool rises = sliver->last > sliver->first;
        const double values[] = {sliver->first, rises ? sliver->low : sliver->high,
                                 rises ? sliver->high : sliver->low, sliver->last};
        for (int j = 0; j < COUNT_OF(values); j++) {
            const double y = panel_y(panel, values[j]);
            if (!(fabs(y - last_y) <= longest))
                canvas_lift(canvas);
            if (!j || y != last_y)
                canvas_line_to(canvas, x, y);
            last_y = y;
        }
    }
    canvas_stroke(canvas, weight * figure->em, colour);
    canvas_clip(canvas, NULL);
}
