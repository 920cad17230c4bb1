/* A table's column of times, which may pass midnight, or be dates in either order. */
#ifndef CLI_INPUT_TIMES_H
#define CLI_INPUT_TIMES_H

#include "input/clock.h"
#include "input/columns.h"

/* Dates such as 01/02/2024 are followed both ways, until all have been seen. Starts as zeros. */
typedef struct {
    Clock clock, month_first;
    bool not_day_first, not_month_first;
    double midnights; /* passed by a time of day, in its own unit */
} Times;

/* `unit` is in seconds. */
void times_add(Times *times, Number time, double unit, int64_t line);
/* Sets the reader's rate and origin, or FAILs if the times are uneven. */
bool times_finish(const Times *times, const Choice *choice, Reader *reader);

#endif
