#include "input/clock.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

/* Times may stray by this share of a step, beyond what rounding explains. */
static const double JITTER = 0.02;
/* Rounding to more than this share of a step could hide a missing line. */
static const double COARSEST = 0.5;
/* Rounding alone moves a tick by half a step, and the line through them is only fitted. */
static const double TICK_SLACK = 0.75;
/* A pattern that shows less often than this may be lost or repeated lines, and not rounding. */
enum { FEWEST_CYCLES = 3 };
static const char REMEDY[] = "resample it, or give --rate HZ --time-column none to take it as even";

static void add_mark(ClockMarks *marks, ClockMark mark)
{
    if (marks->count >> marks->doublings == CLOCK_MARKS) {
        for (int i = 0; i < CLOCK_MARKS / 2; i++)
            marks->kept[i] = marks->kept[2 * i];
        marks->doublings++;
    }
    if (marks->count % (INT64_C(1) << marks->doublings) == 0)
        marks->kept[marks->count >> marks->doublings] = mark;
    marks->count++;
}

static int kept_count(const ClockMarks *marks)
{
    return marks->count ? (int)((marks->count - 1) >> marks->doublings) + 1 : 0;
}

void clock_add(Clock *clock, Number time, int64_t line)
{
    const int64_t index = clock->times.count;
    const ClockMark step = {time.value - clock->last, index, line};
    if (index == 0)
        clock->first = time.value;
    if (index <= 1 || step.value < clock->shortest.value)
        clock->shortest = step;
    if (index <= 1 || step.value > clock->longest.value)
        clock->longest = step;
    add_mark(&clock->times, (ClockMark){time.value - clock->first, index, line});
    if (index && step.value > 0)
        add_mark(&clock->ticks,
                 (ClockMark){time.value - clock->first - step.value / 2, index, line});
    clock->digits = (int)larger(clock->digits, time.digits);
    clock->place = index ? fmin(clock->place, time.place) : time.place;
    clock->last = time.value;
}

static double largest_time(const Clock *clock)
{
    return fmax(fabs(clock->first), fabs(clock->last));
}

/* The worth of the last digit of the time that is printed most coarsely. */
static double resolution(const Clock *clock)
{
    return fmax(clock->place, pow(10, floor(log10(largest_time(clock))) + 1 - clock->digits));
}

/* How far a time may be from the truth through how it was printed, or stored as a float. */
static double rounding(const Clock *clock, double step)
{
    const double printed = resolution(clock), stored = 2 * FLT_EPSILON * largest_time(clock);
    return (printed <= COARSEST * step ? printed : 0) +
           (stored <= COARSEST * step / 2 ? stored : 2 * DBL_EPSILON * largest_time(clock));
}

/* The mark that is furthest from a straight line, with its distance as the value. */
static ClockMark worst_drift(const ClockMarks *marks, double offset, double step)
{
    ClockMark worst = {0};
    for (int i = 0; i < kept_count(marks); i++) {
        const ClockMark *mark = &marks->kept[i];
        const double drift = fabs(mark->value - offset - (double)mark->index * step);
        if (drift > worst.value)
            worst = (ClockMark){drift, mark->index, mark->line};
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

/* By least squares. Gives the slope. */
static double fit_line(const ClockMarks *marks, double *offset)
{
    const int count = kept_count(marks);
    double index = 0, value = 0, product = 0, square = 0;
    for (int i = 0; i < count; i++) {
        index += (double)marks->kept[i].index / count;
        value += marks->kept[i].value / count;
    }
    for (int i = 0; i < count; i++) {
        const double distance = (double)marks->kept[i].index - index;
        product += distance * (marks->kept[i].value - value);
        square += distance * distance;
    }
    *offset = value - index * product / square;
    return product / square;
}

/* Times with too few digits for their step form a staircase. Its treads say little, but each tick
 * from one to the next is placed to within a line. NaN unless rounding explains them. */
static double staircase_rate(const Clock *clock, double unit)
{
    if (clock->shortest.value < 0 || clock->ticks.count < FEWEST_CYCLES)
        return NAN;
    double offset;
    const double step = fit_line(&clock->ticks, &offset), digit = resolution(clock);
    const double steps = (double)(clock->times.count - 1), span = clock->last - clock->first;
    const double tolerance = TICK_SLACK * fmin(step, digit) + JITTER * digit;
    /* Rounded steps are of two lengths, and the rarer must recur. */
    const double rarer =
        fmin(span - steps * clock->shortest.value, steps * clock->longest.value - span) / digit;
    const bool explained =
        digit > COARSEST * step && round(rarer) >= FEWEST_CYCLES &&
        clock->longest.value - clock->shortest.value <= (1 + JITTER) * digit &&
        worst_drift(&clock->ticks, offset, step).value <= tolerance &&
        fmax(fabs(offset + step / 2), fabs(offset + (steps + 0.5) * step - span)) <=
            digit / 2 + tolerance;
    const ClockMark *ticks = clock->ticks.kept;
    const double fitted = ticks[kept_count(&clock->ticks) - 1].value - ticks[0].value;
    return explained ? simplest_rate(1 / (step * unit), fmin(step, digit) / fitted) : NAN;
}

static bool even_rate(const Clock *clock, double unit, const char *line_word, double *rate)
{
    if (clock->shortest.value <= 0)
        return FAIL("%s %" PRId64 ": the time %s; %s", line_word, clock->shortest.line,
                    clock->shortest.value < 0 ? "goes back" : "repeats", REMEDY);
    const double span = clock->last - clock->first, step = span / (double)(clock->times.count - 1);
    const double tolerance = JITTER * step + rounding(clock, step);
    const ClockMark odd = clock->longest.value - step >= step - clock->shortest.value
                              ? clock->longest
                              : clock->shortest;
    if (!(fabs(odd.value - step) <= tolerance))
        return FAIL("%s %" PRId64
                    ": the times are uneven, with a step of %g where the mean is %g; %s",
                    line_word, odd.line, odd.value, step, REMEDY);
    const ClockMark drift = worst_drift(&clock->times, 0, step);
    if (drift.value > fmax(2 * tolerance, COARSEST * step))
        return FAIL("%s %" PRId64 ": the times are uneven, and have drifted by %.1f steps; %s",
                    line_word, drift.line, drift.value / step, REMEDY);
    /* The ends are no surer than the steps are equal. */
    const double noise = fmax(clock->longest.value - clock->shortest.value, drift.value);
    *rate = simplest_rate(1 / (step * unit), noise / span + 4 * DBL_EPSILON);
    return true;
}

bool clock_rate(const Clock *clock, double unit, const char *line_word, double *rate)
{
    *rate = NAN;
    if (clock->times.count < 2 || even_rate(clock, unit, line_word, rate))
        return true;
    *rate = staircase_rate(clock, unit);
    if (isnan(*rate))
        return false;
    report_forget();
    report_warning("the times are rounded to %g s, which could hide a lost %s; they fit %g Hz",
                   resolution(clock) * unit, line_word, *rate);
    return true;
}
