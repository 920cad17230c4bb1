#include "playback/warp.h"

#include <math.h>

#include "base/memory.h"
#include "fft/fft.h"

static const double step_seconds = 0.00145;
enum { LEAST_STEP = 8, GREATEST_STEP = 128 };
/* What keeps its length before and after an attack: in steps, and at most as a share of the time
 * to its neighbour. */
static const double lead_steps = 4, tail_steps = 14, lead_share = 0.25, tail_share = 0.5;
/* In samples. Between closer attacks, rounding would leave nothing to stretch. */
static const double least_spacing = 8;

int ph_playback_step(double rate)
{
    const double step = fmin(fmax(round(rate * step_seconds), LEAST_STEP), GREATEST_STEP);
    return (int)ph_fft_good_size((int64_t)step);
}

bool ph_warp_create(const int64_t *attacks, int64_t count, int step, int64_t length, double stretch,
                    ph_warp *warp)
{
    *warp = (ph_warp){0, ph_alloc(2 * (size_t)count + 1, sizeof *warp->segments)};
    if (!warp->segments)
        return false;
    const double scale = fmin(stretch, 1);
    double from = 0, at = 0;
    for (int64_t i = 0; i < count; i++) {
        const double attack = (double)attacks[i];
        const double before = scale * (attack - (i ? (double)attacks[i - 1] : 0));
        const double after = scale * ((double)(i + 1 < count ? attacks[i + 1] : length) - attack);
        if (fmin(before, after) < least_spacing)
            continue;
        const double lead = floor(fmin(lead_steps * step, lead_share * before));
        const double tail = floor(fmin(tail_steps * step, tail_share * after));
        const ph_segment kept = {attack - lead, attack + tail, round(attack * stretch) - lead, 1};
        warp->segments[warp->count++] =
            (ph_segment){from, kept.from, at, (kept.at - at) / (kept.from - from)};
        warp->segments[warp->count++] = kept;
        from = kept.to;
        at = ph_segment_map(&kept, from);
    }
    const double end = (double)length;
    const double last = warp->count ? (end * stretch - at) / (end - from) : stretch;
    warp->segments[warp->count++] = (ph_segment){from, end, at, last};
    return true;
}

int64_t ph_warp_find(const ph_warp *warp, double input)
{
    int64_t low = 0;
    for (int64_t high = warp->count - 1; low < high;) {
        const int64_t middle = (low + high) / 2;
        if (warp->segments[middle].to <= input)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
