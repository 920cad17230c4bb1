#include "input/clock.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

/* Times may stray by this share of a step, beyond what rounding explains. */
static const double JITTER = 0.02;
/* Rounding to more than this share of a step could hide a missing line. */
static const double COARSEST = 0.5;
static const char REMEDY[] = "resample it, or give --rate HZ --time-column none to take it as even";

void clock_add(Clock *clock, Number time, int64_t line)
{
    const ClockMark step = {time.value - clock->last, line};
    if (clock->count == 0)
        clock->first = time.value;
    if (clock->count <= 1 || step.value < clock->shortest.value)
        clock->shortest = step;
    if (clock->count <= 1 || step.value > clock->longest.value)
        clock->longest = step;
    if (clock->count >> clock->doublings == CLOCK_MARKS) {
        for (int i = 0; i < CLOCK_MARKS / 2; i++)
            clock->marks[i] = clock->marks[2 * i];
        clock->doublings++;
    }
    if (clock->count % (INT64_C(1) << clock->doublings) == 0)
        clock->marks[clock->count >> clock->doublings] = (ClockMark){time.value, line};
    clock->digits = (int)larger(clock->digits, time.digits);
    clock->place = clock->count ? fmin(clock->place, time.place) : time.place;
    clock->last = time.value;
    clock->count++;
}

/* How far a time may be from the truth through how it was printed, or stored as a float. */
static double rounding(const Clock *clock, double step)
{
    const double largest = fmax(fabs(clock->first), fabs(clock->last));
    const double printed = fmax(clock->place, pow(10, floor(log10(largest)) + 1 - clock->digits));
    const double stored = 2 * FLT_EPSILON * largest;
    return (printed <= COARSEST * step ? printed : 0) +
           (stored <= COARSEST * step / 2 ? stored : 2 * DBL_EPSILON * largest);
}

/* The mark that is furthest from the straight line, with its distance as the value. */
static ClockMark worst_drift(const Clock *clock, double step)
{
    ClockMark worst = {0};
    for (int64_t i = 0; i << clock->doublings < clock->count; i++) {
        const double drift =
            fabs(clock->marks[i].value - clock->first - (double)(i << clock->doublings) * step);
        if (drift > worst.value)
            worst = (ClockMark){drift, clock->marks[i].line};
    }
    return worst;
}

/* The rate with the fewest digits that the times cannot tell from the measured one. */
static double simplest_rate(double rate, double uncertainty)
{
    for (int digits = 1; digits < DBL_DIG; digits++) {
        const double scale = pow(10, digits - 1 - floor(log10(rate)));
        const double simple =
            scale < 1 ? round(rate * scale) * round(1 / scale) : round(rate * scale) / scale;
        if (fabs(simple - rate) <= uncertainty * rate)
            return simple;
    }
    return rate;
}

bool clock_rate(const Clock *clock, double unit, const char *line_word, double *rate)
{
    *rate = NAN;
    if (clock->count < 2)
        return true;
    if (clock->shortest.value <= 0)
        return FAIL("%s %" PRId64 ": the time %s; %s", line_word, clock->shortest.line,
                    clock->shortest.value < 0 ? "goes back" : "repeats", REMEDY);
    const double span = clock->last - clock->first, step = span / (double)(clock->count - 1);
    const double tolerance = JITTER * step + rounding(clock, step);
    const ClockMark odd = clock->longest.value - step >= step - clock->shortest.value
                              ? clock->longest
                              : clock->shortest;
    if (!(fabs(odd.value - step) <= tolerance))
        return FAIL("%s %" PRId64
                    ": the times are uneven, with a step of %g where the mean is %g; %s",
                    line_word, odd.line, odd.value, step, REMEDY);
    const ClockMark drift = worst_drift(clock, step);
    if (drift.value > fmax(2 * tolerance, COARSEST * step))
        return FAIL("%s %" PRId64 ": the times are uneven, and have drifted by %.1f steps; %s",
                    line_word, drift.line, drift.value / step, REMEDY);
    /* The ends are no surer than the steps are equal. */
    const double noise = fmax(clock->longest.value - clock->shortest.value, drift.value);
    *rate = simplest_rate(1 / (step * unit), noise / span + 4 * DBL_EPSILON);
    return true;
}
