/* Turns a column of times into a rate, if they are even, in memory that does not grow. */
#ifndef CLI_INPUT_CLOCK_H
#define CLI_INPUT_CLOCK_H

#include "input/number.h"

enum { CLOCK_MARKS = 1024 };

typedef struct {
    double value;
    int64_t index, line;
} ClockMark;

/* Every 2^doublings-th of `count` marks. */
typedef struct {
    int64_t count;
    int doublings;
    ClockMark kept[CLOCK_MARKS];
} ClockMarks;

/* Starts as zeros. */
typedef struct {
    double first, last;
    ClockMark shortest, longest; /* steps */
    int digits;                  /* the most that any time has */
    double place;                /* the finest that any time has */
    ClockMarks times;
    ClockMarks ticks; /* halfway from each time to the next, where they differ */
} Clock;

void clock_add(Clock *clock, Number time, int64_t line);
/* `unit` is in seconds. `line_word` names a line in messages. One time alone gives NaN. */
bool clock_rate(const Clock *clock, double unit, const char *line_word, double *rate);

#endif
