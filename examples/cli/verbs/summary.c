/* A table of rhythm, in words. */
#include <math.h>

#include "verbs/verbs.h"

/* Tempi that differ by less than this share are shown as one. */
static const double STEADY = 0.02;
/* The ends of a stretch blend with its neighbours, so its range leaves out this share at each. */
static const double BLENDED_SHARE = 0.03;

enum { NO_PULSE = -1, NO_BAR = 0 };

static int metre_at(const phast_table *rhythm, int64_t frame)
{
    const double beats = phast_table_column(rhythm, "beats_per_bar")[frame];
    if (isnan(phast_table_column(rhythm, "beat_bpm")[frame]))
        return NO_PULSE;
    return isnan(beats) ? NO_BAR : (int)lround(beats);
}

static void write_clock(Output *output, double time, const char *after)
{
    const long long seconds = llround(fabs(time));
    output_print(output, "%s", time <= -0.5 ? "-" : "");
    if (seconds >= 3600)
        output_print(output, "%lld:%02lld", seconds / 3600, seconds / 60 % 60);
    else
        output_print(output, "%lld", seconds / 60);
    output_print(output, ":%02lld%s", seconds % 60, after);
}

static void write_tempo(Output *output, const double *tempi, int64_t count)
{
    const int64_t blended = (int64_t)(BLENDED_SHARE * (double)count);
    double low = INFINITY, high = 0, sum = 0;
    for (int64_t i = blended; i < count - blended; i++) {
        low = fmin(low, tempi[i]);
        high = fmax(high, tempi[i]);
        sum += tempi[i];
    }
    if (high - low < STEADY * high || round(low) == round(high))
        output_print(output, "%.0f BPM\n", sum / (double)(count - 2 * blended));
    else
        output_print(output, "%.0f–%.0f BPM\n", low, high);
}

void write_rhythm_summary(Output *output, const phast_table *rhythm)
{
    const int64_t length = phast_table_length(rhythm);
    const double *times = phast_table_column(rhythm, "time_s");
    if (!length)
        output_print(output, "no pulse\n");
    for (int64_t first = 0, end = 0; first < length; first = end) {
        const int metre = metre_at(rhythm, first);
        while (end < length && metre_at(rhythm, end) == metre)
            end++;
        const double until = times[smaller(end, length - 1)];
        if (round(times[first]) == round(until) && round(times[0]) != round(times[length - 1]))
            continue; /* too brief for the clock to show */
        write_clock(output, times[first], "–");
        write_clock(output, until, "  ");
        if (metre == NO_PULSE) {
            output_print(output, "no pulse\n");
            continue;
        }
        if (metre == NO_BAR)
            output_print(output, "beats with no bar, ");
        else
            output_print(output, "%d beats a bar, ", metre);
        write_tempo(output, phast_table_column(rhythm, "beat_bpm") + first, end - first);
    }
}
