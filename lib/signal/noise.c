#include "signal/noise.h"

#include <math.h>
#include <stddef.h>

/* In bins. A peak narrower than the first is a line. One narrower than the second is too, unless
 * its power flutters as noise's does. */
enum { LINE_BINS = 3, HUMP_BINS = 16, HALVINGS = 8, POOLED_COLUMNS = 1200 };
/* The flutter is the mean change of a power's logarithm between two windows, no change counting for
 * more than an onset's. Noise's is 1.35 at any lag. A line's is less from one window to the next,
 * and that of notes, which come and go, is more over a long time. */
static const float line_flutter = 0.9F, notes_flutter = 1.8F, flutter_ramp = 0.3F, onset_change = 4;
/* What does not flutter as noise does most likely lies this far above it, in nepers of power. */
static const float crowd_over_noise = 1;
/* What is as likely noise as not is lowered by no more than this, however empty the bins round it.
 */
static const float drop_in_doubt = 3;

void ph_blur(float *values, int count, ptrdiff_t stride)
{
    float before = values[0];
    for (int i = 0; i < count; i++) {
        const float here = values[i * stride];
        const float after = i + 1 < count ? values[(i + 1) * stride] : here;
        values[i * stride] = (before + 2 * here + after) / 4;
        before = here;
    }
}

/* By bisection, of all the bins at once. */
static void find_quantiles(const float *logs, int columns, int bins, float *restrict quantiles,
                           float *restrict steps, float *restrict counts)
{
    for (int bin = 0; bin < bins; bin++)
        quantiles[bin] = logs[bin], steps[bin] = 0;
    for (const float *column = logs; column < logs + (ptrdiff_t)columns * bins; column += bins)
        for (int bin = 0; bin < bins; bin++) {
            quantiles[bin] = column[bin] < quantiles[bin] ? column[bin] : quantiles[bin];
            steps[bin] += column[bin];
        }
    /* It lies between the least and a little over the mean. */
    for (int bin = 0; bin < bins; bin++) {
        steps[bin] = (steps[bin] / (float)columns - quantiles[bin]) * 0.75F;
        quantiles[bin] += steps[bin];
    }
    const float wanted = (float)(PH_NOISE_QUANTILE * columns);
    for (int halving = 0; halving < HALVINGS; halving++) {
        memset(counts, 0, (size_t)bins * sizeof *counts);
        for (const float *column = logs; column < logs + (ptrdiff_t)columns * bins; column += bins)
            for (int bin = 0; bin < bins; bin++)
                counts[bin] += column[bin] < quantiles[bin] ? 1.0F : 0.0F;
        for (int bin = 0; bin < bins; bin++) {
            steps[bin] /= 2;
            quantiles[bin] += copysignf(steps[bin], wanted - counts[bin]);
        }
    }
}

static void measure_flutter(const float *logs, int columns, int bins, int lag,
                            float *restrict flutter)
{
    memset(flutter, 0, (size_t)bins * sizeof *flutter);
    for (ptrdiff_t column = lag; column < columns; column++) {
        const float *now = logs + column * bins, *before = now - (ptrdiff_t)lag * bins;
        const float share = 1 / (float)(columns - lag);
        for (int bin = 0; bin < bins; bin++) {
            const float change = fabsf(now[bin] - before[bin]);
            flutter[bin] += share * (change < onset_change ? change : onset_change);
        }
    }
}

/* Over more bins, the fewer the windows. A bin that is plainly a line's stays so. */
static void pool(float *flutter, int columns, int bins, float *own)
{
    memcpy(own, flutter, (size_t)bins * sizeof *own);
    for (int pass = 0; pass < 2 + POOLED_COLUMNS / (columns + 20); pass++)
        ph_blur(flutter, bins, 1);
    for (int bin = 0; bin < bins; bin++)
        flutter[bin] = own[bin] < line_flutter / 2 ? own[bin] : flutter[bin];
}

/* The morphological opening: peaks narrower than `width` are cut off, and edges stay as they are.
 * With `overhang`, so does a rise towards either end. */
static void cut_peaks(const float *values, int count, int width, int overhang, float *opened)
{
    width = width < count ? width : count;
    for (int i = 0; i < count; i++)
        opened[i] = -INFINITY;
    for (int first = -overhang; first + width <= count + overhang; first++) {
        const int from = first > 0 ? first : 0, end = first + width < count ? first + width : count;
        float least = INFINITY;
        for (int i = from; i < end; i++)
            least = values[i] < least ? values[i] : least;
        for (int i = from; i < end; i++)
            opened[i] = least > opened[i] ? least : opened[i];
    }
}

void ph_steady_noise(const float *logs, int columns, int bins, ph_doubt lean, float *noise,
                     float *scratch)
{
    const int lag = 2; /* such windows do not overlap */
    float *quantiles = scratch, *broad = quantiles + bins, *flutter = broad + bins,
          *spread = flutter + bins;
    find_quantiles(logs, columns, bins, quantiles, broad, flutter);
    measure_flutter(logs, columns, bins, lag, flutter);
    measure_flutter(logs, columns, bins, columns / 3 > lag ? columns / 3 : lag, spread);
    pool(flutter, columns, bins, broad);
    pool(spread, columns, bins, broad);
    cut_peaks(quantiles, bins, HUMP_BINS, 0, broad);
    const float to_mean = -logf(-log1pf(-(float)PH_NOISE_QUANTILE));
    /* Few windows leave the flutter in doubt. */
    const float doubt =
        fminf(fmaxf(2 * sqrtf((float)lag / (float)columns) - 0.2F, 0), flutter_ramp);
    for (int bin = 0; bin < bins; bin++) {
        const float margin =
            fminf(flutter[bin] - line_flutter, notes_flutter - spread[bin]) - (float)lean * doubt;
        const float share = fminf(fmaxf(margin / flutter_ramp, 0), 1);
        const float height = quantiles[bin] - broad[bin] + crowd_over_noise;
        quantiles[bin] += to_mean - (1 - share) * fminf(height, drop_in_doubt / (share + 1e-6F));
    }
    cut_peaks(quantiles, bins, LINE_BINS, LINE_BINS - 1, noise);
}
