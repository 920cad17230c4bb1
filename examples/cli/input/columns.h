/* What a table's columns are, and which of them hold the times and the values. */
#ifndef CLI_INPUT_COLUMNS_H
#define CLI_INPUT_COLUMNS_H

#include "input/reader.h"

enum { HEADING_SIZE = 64, NO_COLUMN = -1 };

/* Starts as zeros. */
typedef struct {
    char name[HEADING_SIZE];         /* from the line of names, or "" */
    char headings[HEADING_SIZE * 3]; /* with those of the lines of units and groups */
    bool numeric, clock_times;
    bool dates, two_fields; /* which kind of times; a column of local dates is not numeric */
    int64_t count, rises, falls, unit_steps; /* of the values seen */
    double first, last;
} Column;

typedef struct {
    int time, value;
    int width;        /* of the values: 2 for I and Q */
    double time_unit; /* seconds */
    bool dates;       /* the times count from a calendar's start, and the axis from 0 */
} Choice;

/* The seconds in a unit of time that is named in `text`, or NaN. */
double seconds_in(const char *text);
void column_see(Column *column, double value);
bool choose_columns(const Column *columns, int count, const InputSettings *settings,
                    Choice *choice);

#endif
