/* Turns a column of times into a rate, if they are even, in memory that does not grow. */
#ifndef CLI_INPUT_CLOCK_H
#define CLI_INPUT_CLOCK_H

#include "input/cells.h"

enum { CLOCK_MARKS = 1024 };

typedef struct {
    double value;
    int64_t line;
} ClockMark;

/* Starts as zeros. */
typedef struct {
    int64_t count;
    double first, last;
    ClockMark shortest, longest; /* steps */
    int digits;                  /* the most that any time has */
    double place;                /* the finest that any time has */
    int doublings;               /* marks are 2^doublings times apart */
    ClockMark marks[CLOCK_MARKS];
} Clock;

void clock_add(Clock *clock, Number time, int64_t line);
/* `unit` is in seconds. `line_word` names a line in messages. One time alone gives NaN. */
bool clock_rate(const Clock *clock, double unit, const char *line_word, double *rate);

#endif
