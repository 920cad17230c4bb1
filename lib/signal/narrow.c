#include "signal/narrow.h"

#include <math.h>

/* An offset this many times the swing would cost a float 8 of its 24 bits. */
#define HUGE_OFFSET 256.0

bool ph_find_offsets(const double *samples, int64_t length, int32_t channels, double *offsets)
{
    bool any = false;
    for (int32_t channel = 0; channel < channels; channel++) {
        double low = INFINITY, high = -INFINITY;
        bool huge = false;
        /* Most signals show within a few samples that their swing is too wide. */
        for (int64_t i = 0; i < length && (huge || i == 0); i++) {
            const double value = samples[i * channels + channel];
            low = value < low ? value : low;
            high = value > high ? value : high;
            huge = fabs(low / 2 + high / 2) > HUGE_OFFSET * (high - low);
        }
        offsets[channel] = huge ? low / 2 + high / 2 : 0;
        any |= huge;
    }
    return any;
}

void ph_narrow(const double *samples, int64_t length, int32_t width, const double *offsets,
               float *narrowed)
{
    if (width == 1) {
        for (int64_t i = 0; i < length; i++)
            narrowed[i] = (float)(samples[i] - offsets[0]);
        return;
    }
    for (int64_t i = 0; i < length * width; i += width)
        for (int32_t place = 0; place < width; place++)
            narrowed[i + place] = (float)(samples[i + place] - offsets[place]);
}
