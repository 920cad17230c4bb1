#include "clawt/physics_power.h"

#include <math.h>
#include <stdbool.h>

enum { SIDE = 2 * PH_POWER_REACH + 1, CENTRE = PH_POWER_REACH };

/* What lies on one side of a pixel and belongs to its ridge: all up to a gap or a valley. */
static double flank(const double *pixel, int stride)
{
    double sum = 0;
    bool falling = false;
    for (int step = 1; step <= PH_POWER_REACH; step++) {
        const double before = pixel[(step - 1) * stride];
        const double value = pixel[step * stride];
        if (value <= 0 || (falling && value > before))
            break;
        falling = falling || value < before;
        sum += value;
    }
    return sum;
}

static double across(const double *pixel, int stride)
{
    return flank(pixel, -stride) + *pixel + flank(pixel, stride);
}

/* Over the frames in which the ridge holds this row: a learnt line ripples with its neighbours. */
static double mean_across(const double *pixel)
{
    double sum = 0;
    double weights = 0;
    for (int at = -CENTRE * SIDE; at <= CENTRE * SIDE; at += SIDE)
        if (pixel[at] > 0) {
            sum += pixel[at] * across(pixel + at, 1);
            weights += pixel[at];
        }
    return sum / weights;
}

/* Scharr's filter, whose direction stays true on lines as thin as these. */
static double gradient(const double *pixel, int along, int aside)
{
    return 10 * (pixel[along] - pixel[-along]) + 3 * (pixel[along + aside] - pixel[aside - along] +
                                                      pixel[along - aside] - pixel[-along - aside]);
}

double ph_ridge_power(const float *frame, int rows, int row)
{
    if (!(frame[row] > 0))
        return 0;
    double patch[SIDE * SIDE];
    for (int t = 0; t < SIDE; t++)
        for (int r = 0; r < SIDE; r++) {
            const int at = row + r - CENTRE;
            patch[t * SIDE + r] = at >= 0 && at < rows ? frame[(t - CENTRE) * rows + at] : 0;
        }
    const double *pixel = &patch[CENTRE * SIDE + CENTRE];
    /* The structure tensor. On a ridge of slope m its terms are as m^2, -m and 1. */
    double in_time = 0;
    double mixed = 0;
    double in_rows = 0;
    for (int t = 1 - CENTRE; t < CENTRE; t++)
        for (int r = 1 - CENTRE; r < CENTRE; r++) {
            const double later = gradient(pixel + t * SIDE + r, SIDE, 1);
            const double higher = gradient(pixel + t * SIDE + r, 1, SIDE);
            in_time += later * later;
            mixed += later * higher;
            in_rows += higher * higher;
        }
    if (in_time <= in_rows || in_time * in_rows >= 4 * mixed * mixed + in_time * in_time / 4)
        return *pixel * mean_across(pixel); /* shallow, or a spot that has no direction */
    return *pixel * across(pixel, SIDE) * fabs(mixed) / in_time;
}
