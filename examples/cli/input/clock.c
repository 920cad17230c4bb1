#include "input/clock.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Even times may stray by this share of a step, beyond what rounding explains. */
static const double JITTER = 0.02;
/* Rounding to more than this share of a step could hide a missing line. */
static const double COARSEST = 0.5;
/* Rounding alone moves a tick by half a step, and the line through them is only fitted. */
static const double TICK_SLACK = 0.75;
/* A pattern that shows less often than this may be lost or repeated lines, and not rounding. */
enum { FEWEST_CYCLES = 3 };
enum { SAMPLED_STEPS = 1024 };

void clock_add(Clock *clock, Number time, const double values[2], int64_t line)
{
    /* A clock comes round after a day, or after an hour if it shows none. */
    const double unit = clock->choice.time_unit;
    const double lap = time.fields == 2 && unit == 1 ? HOUR : DAY / unit;
    double step = time.value - clock->last;
    if (time.kind == TIME_OF_DAY && clock->rows.count && fmax(time.value, clock->last) <= lap &&
        (clock->falling ? step : -step) > lap / 2) {
        clock->laps -= copysign(lap, step);
        step = -step;
    }
    clock->falling = clock->rows.count && (step == 0 ? clock->falling : step < 0);
    clock->last = time.value;
    clock->not_day_first |= isnan(time.value);
    clock->not_month_first |= isnan(time.month_first) || time.kind != DATE;
    clock->digits = (int)larger(clock->digits, time.digits);
    clock->place = clock->rows.count ? fmin(clock->place, time.place) : time.place;
    rows_add(&clock->rows, (Row){time.value + clock->laps,
                                 time.month_first,
                                 {isnan(values[1]) ? NAN : values[0], values[1]},
                                 line});
}

static Row row_at(Clock *clock, int64_t index)
{
    Row row = rows_at(&clock->rows, clock->reversed ? clock->rows.count - 1 - index : index);
    row.time = (clock->month_first ? row.month_first : row.time) - clock->first;
    return row;
}

Row clock_row(Clock *clock, int64_t index)
{
    Row row = row_at(clock, index);
    const double place = clock->uneven ? row.time / clock->step : (double)index;
    row.time = fabs(place - round(place)) <= clock->slack ? round(place) : place;
    return row;
}

typedef struct {
    double span, count, shortest, longest;
    int64_t fault; /* the first line whose time goes back, or repeats with other values; or 0 */
    bool goes_back;
} Steps;

/* Also finds which way the times run, and the first of them. */
static Steps measure_steps(Clock *clock, bool month_first)
{
    const int64_t last = clock->rows.count - 1;
    clock->month_first = month_first;
    clock->reversed = false;
    clock->first = 0;
    clock->reversed = row_at(clock, last).time < row_at(clock, 0).time;
    clock->first = row_at(clock, 0).time;
    Steps steps = {.count = (double)last, .shortest = INFINITY, .longest = -INFINITY};
    Row before = row_at(clock, 0);
    for (int64_t i = 1; i <= last; i++) {
        const Row row = row_at(clock, i);
        const double step = row.time - before.time;
        const bool differs = islessgreater(row.values[0], before.values[0]) ||
                             islessgreater(row.values[1], before.values[1]);
        if (!steps.fault && (step < 0 || (step == 0 && differs))) {
            steps.fault = larger(row.line, before.line);
            steps.goes_back = step < 0;
        }
        steps.shortest = fmin(steps.shortest, step);
        steps.longest = fmax(steps.longest, step);
        before = row;
    }
    steps.span = before.time;
    return steps;
}

/* Read in the wrong order, dates step less evenly: by a month, where it should be a day. */
static Steps likelier_steps(Clock *clock)
{
    if (clock->not_day_first || clock->not_month_first)
        return measure_steps(clock, clock->not_day_first);
    const Steps month = measure_steps(clock, true), day = measure_steps(clock, false);
    return month.longest - month.shortest < day.longest - day.shortest ? measure_steps(clock, true)
                                                                       : day;
}

static double largest_time(const Clock *clock, const Steps *steps)
{
    return fmax(fabs(clock->first), fabs(clock->first + steps->span));
}

/* The value of the last digit of the time that is printed most coarsely. */
static double resolution(const Clock *clock, const Steps *steps)
{
    return fmax(clock->place,
                pow(10, floor(log10(largest_time(clock, steps))) + 1 - clock->digits));
}

/* How far a time may be from the truth through how it was printed, or stored as a float. */
static double rounding(const Clock *clock, const Steps *steps, double step)
{
    const double printed = resolution(clock, steps), largest = largest_time(clock, steps);
    const double stored = 2 * FLT_EPSILON * largest;
    return (printed <= COARSEST * step ? printed : 0) +
           (stored <= COARSEST * step / 2 ? stored : 2 * DBL_EPSILON * largest);
}

/* Takes the rate with the fewest digits that is within `uncertainty` of the step's. */
static void set_step(Clock *clock, double step, double uncertainty)
{
    const double rate = clock->rate = 1 / (step * clock->choice.time_unit);
    clock->step = step;
    for (int digits = 1; digits < DBL_DIG; digits++) {
        const double scale = pow(10, digits - 1 - floor(log10(rate)));
        const double simple =
            scale < 1 ? round(rate * scale) * round(1 / scale) : round(rate * scale) / scale;
        if (fabs(simple - rate) <= (uncertainty + 4 * DBL_EPSILON) * rate) {
            clock->rate = simple;
            clock->step *= rate / simple;
            return;
        }
    }
}

static bool is_even(Clock *clock, const Steps *steps)
{
    const double step = steps->span / steps->count;
    const double tolerance = JITTER * step + rounding(clock, steps, step);
    if (!(steps->shortest > 0 && fmax(steps->longest - step, step - steps->shortest) <= tolerance))
        return false;
    double drift = 0;
    for (int64_t i = 0; i < clock->rows.count; i++)
        drift = fmax(drift, fabs(row_at(clock, i).time - (double)i * step));
    /* The first and last times are uncertain by as much as the steps vary. */
    set_step(clock, step, fmax(steps->longest - steps->shortest, drift) / steps->span);
    return drift <= fmax(2 * tolerance, COARSEST * step);
}

/* Moves `*index` on to the next row whose time differs, and gives the time halfway; or NaN. */
static double next_tick(Clock *clock, int64_t *index)
{
    const double before = row_at(clock, *index).time;
    while (++*index < clock->rows.count)
        if (row_at(clock, *index).time > before)
            return (before + row_at(clock, *index).time) / 2;
    return NAN;
}

/* Times with too few digits for their step repeat. Each change from one value to the next is placed
 * to within a line, so the rate is fitted to those changes. */
static bool is_staircase(Clock *clock, const Steps *steps)
{
    double ticks = 0, index = 0, time = 0, product = 0, square = 0, first = NAN, last = NAN, tick;
    for (int64_t i = 0; steps->shortest >= 0 && !isnan(tick = next_tick(clock, &i));) {
        const double distance = (double)i - index; /* a running fit by least squares */
        index += distance / ++ticks;
        time += (tick - time) / ticks;
        product += distance * (tick - time);
        square += distance * ((double)i - index);
        first = fmin(first, last = tick);
    }
    const double step = product / square, offset = time - index * step;
    const double digit = resolution(clock, steps);
    const double tolerance = TICK_SLACK * fmin(step, digit) + JITTER * digit;
    /* Rounded steps are of two lengths, and the rarer must recur. */
    const double rarer = fmin(steps->span - steps->count * steps->shortest,
                              steps->count * steps->longest - steps->span);
    bool explained =
        ticks >= FEWEST_CYCLES && digit > COARSEST * step &&
        round(rarer / digit) >= FEWEST_CYCLES &&
        steps->longest - steps->shortest <= (1 + JITTER) * digit &&
        fmax(fabs(offset + step / 2), fabs(offset + (steps->count + 0.5) * step - steps->span)) <=
            digit / 2 + tolerance;
    for (int64_t i = 0; explained && !isnan(tick = next_tick(clock, &i));)
        explained = fabs(tick - offset - (double)i * step) <= tolerance;
    if (!explained)
        return false;
    set_step(clock, step, fmin(step, digit) / (last - first));
    report_warning("the times are rounded to %.3g steps, which could hide a lost %s", digit / step,
                   clock->line_word);
    return true;
}

static int by_size(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

/* The mean of the steps near the median, which is surer than the median itself. */
static double usual_step(Clock *clock, const Steps *steps)
{
    double sample[SAMPLED_STEPS];
    size_t count = 0;
    for (int64_t i = 1; i < clock->rows.count; i += (clock->rows.count / SAMPLED_STEPS + 1) | 1) {
        const double before = row_at(clock, i - 1).time;
        sample[count] = row_at(clock, i).time - before;
        count += sample[count] > 0;
    }
    qsort(sample, count, sizeof *sample, by_size);
    double sum = 0, near = 0;
    for (size_t i = 0; i < count; i++) {
        if (fabs(sample[i] / sample[(count - 1) / 2] - 1) <= COARSEST + JITTER) {
            sum += sample[i];
            near++;
        }
    }
    return count ? sum / near : steps->longest;
}

/* Each step is a whole number of the grid's, unless jitter hides that: then all but gaps are one.
 */
static void fit_uneven(Clock *clock, const Steps *steps)
{
    const double usual = usual_step(clock, steps);
    double count = 0, plain_count = 0, before = 0, jitter = 0;
    for (int64_t i = 1; i < clock->rows.count; i++) {
        const double time = row_at(clock, i).time, length = (time - before) / usual;
        count += round(length);
        plain_count += length > 0 && length < 2 ? 1 : round(length);
        jitter = fmax(jitter, fabs(length - round(length)));
        before = time;
    }
    const double step = steps->span / (jitter < COARSEST - JITTER ? count : plain_count);
    set_step(clock, step, jitter * step / steps->span);
    clock->uneven = true;
    clock->slack =
        fmin(JITTER + fmax(resolution(clock, steps), rounding(clock, steps, step)) / step,
             COARSEST - JITTER);
}

bool clock_settle(Clock *clock)
{
    clock->rate = NAN;
    if (clock->not_day_first && clock->not_month_first)
        return FAIL("the dates in column %d have now the day first, and now the month",
                    clock->choice.time + 1);
    if (clock->choice.time == NO_COLUMN)
        return true;
    const Steps steps = likelier_steps(clock);
    /* A counter that wraps or restarts cannot show which lines were lost. */
    if (clock->choice.is_count && !(steps.shortest > 0))
        clock->reversed = false;
    else if (steps.count == 0 || is_even(clock, &steps) || is_staircase(clock, &steps))
        return true;
    else if (steps.fault || !(steps.span > 0 && isfinite(steps.span)))
        return FAIL("%s %" PRId64 ": the time %s; " UNEVEN_REMEDY, clock->line_word,
                    steps.fault ? steps.fault : row_at(clock, 1).line,
                    steps.goes_back ? "goes back" : "repeats");
    else
        fit_uneven(clock, &steps);
    return true;
}
