/* A line of a table as cells, and a cell as a number. */
#ifndef CLI_INPUT_CELLS_H
#define CLI_INPUT_CELLS_H

#include "util.h"

typedef struct {
    char **text; /* unquoted and trimmed */
    int count, capacity;
    char *storage;
} Cells;

/* A `separator` of ' ' is any run of blanks. `cells` starts as zeros, and may be used again. */
void cells_split(Cells *cells, const char *line, char separator);
/* "" beyond the last. */
const char *cell_at(const Cells *cells, int column);
void cells_free(Cells *cells);

bool is_comment(const char *line);
/* Whether it has nothing but blanks and separators. */
bool is_blank(const char *line);
/* What people and spreadsheets write where a number is missing. */
bool is_missing(const char *cell);

typedef enum { NOT_A_NUMBER, NUMBER, TIME_OF_DAY, DATE } NumberKind;

typedef struct {
    NumberKind kind;
    double value; /* may be NaN or infinite, if the cell says so; seconds, for a time or a date */
    int digits;   /* significant ones */
    double place; /* the worth of the last digit */
} Number;

Number parse_number(const char *cell, char decimal_mark);

#endif
