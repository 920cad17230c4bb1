#include "input/times.h"

#include <math.h>

void times_add(Times *times, Number time, double unit, int64_t line)
{
    const double day = DAY / unit;
    if (time.kind == TIME_OF_DAY && time.value + times->midnights < times->clock.last - day / 2)
        times->midnights += day;
    times->not_day_first |= isnan(time.value);
    times->not_month_first |= isnan(time.month_first) || time.kind != DATE;
    time.value += times->midnights;
    clock_add(&times->clock, time, line);
    time.value = time.month_first;
    if (!times->not_month_first)
        clock_add(&times->month_first, time, line);
}

/* Read in the wrong order, dates step less evenly: by a month, where it should be a day. */
static const Clock *likelier_clock(const Times *times)
{
    const Clock *day = &times->clock, *month = &times->month_first;
    if (times->not_day_first || times->not_month_first)
        return times->not_month_first ? day : month;
    return month->longest.value - month->shortest.value < day->longest.value - day->shortest.value
               ? month
               : day;
}

bool times_finish(const Times *times, const Choice *choice, Reader *reader)
{
    if (times->not_day_first && times->not_month_first)
        return FAIL("the dates in column %d have now the day first, and now the month",
                    choice->time + 1);
    const Clock *clock = likelier_clock(times);
    reader->origin = choice->dates ? 0 : clock->first * choice->time_unit;
    return clock_rate(clock, choice->time_unit, "line", &reader->rate);
}
