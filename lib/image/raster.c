#include "image/raster.h"

#include <float.h>

/* One of the image's two directions, and where the piece begins and ends on it. */
typedef struct {
    int64_t size, stride;
    double from, to;
} axis;

static void deposit(float *line, const axis *across, int64_t place, double amount)
{
    if (place < 0 || place >= across->size)
        return;
    const double sum = line[place * across->stride] + amount;
    line[place * across->stride] = sum < FLT_MAX ? (float)sum : FLT_MAX;
}

static void draw_along(float *values, const axis *major, const axis *minor, double from_amplitude,
                       double to_amplitude)
{
    const double low = fmax(-0.5, fmin(major->from, major->to));
    const double high = fmin((double)major->size - 0.5, fmax(major->from, major->to));
    if (!(low < high))
        return;
    for (int64_t step = (int64_t)(low + 0.5); (double)step - 0.5 < high; step++) {
        const double enters = fmax(low, (double)step - 0.5);
        const double leaves = fmin(high, (double)step + 0.5);
        const double share = ((enters + leaves) / 2 - major->from) / (major->to - major->from);
        const double place = minor->from + share * (minor->to - minor->from);
        if (!(place > -1 && place < (double)minor->size))
            continue;
        const double amount =
            (leaves - enters) * (from_amplitude + share * (to_amplitude - from_amplitude));
        const double below = floor(place);
        float *line = values + step * major->stride;
        deposit(line, minor, (int64_t)below, amount * (below + 1 - place));
        deposit(line, minor, (int64_t)below + 1, amount * (place - below));
    }
}

void ph_raster_segment(phast_tfr *image, ph_vertex from, ph_vertex to)
{
    const axis frames = {image->grid.frames, image->grid.rows, from.frame, to.frame};
    const axis rows = {image->grid.rows, 1, from.row, to.row};
    const double width = fabs(to.frame - from.frame);
    const double height = fabs(to.row - from.row);
    if (!isfinite(width + height + from.amplitude + to.amplitude))
        return;
    const bool steep = height > width;
    draw_along(image->values, steep ? &rows : &frames, steep ? &frames : &rows, from.amplitude,
               to.amplitude);
}
