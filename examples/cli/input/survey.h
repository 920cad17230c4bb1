/* From a table's first lines: where its data begins, and what its columns are. */
#ifndef CLI_INPUT_SURVEY_H
#define CLI_INPUT_SURVEY_H

#include "input/columns.h"
#include "input/dialect.h"
#include "input/preamble.h"

typedef struct {
    Dialect dialect;
    Preamble preamble;
    int64_t first_line;
    int64_t data_lines; /* in the sample */
    int width;          /* cells on a line */
    int last_number;    /* the last column that has one */
    Column *columns;    /* at most MAX_CHANNELS of `width`, for the caller to free */
} Survey;

bool survey_table(ph_csv *csv, const InputSettings *settings, Survey *survey);

#endif
