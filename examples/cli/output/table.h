/* Named columns of numbers, written line by line as csv, txt, npy, npz or json. */
#ifndef CLI_OUTPUT_TABLE_H
#define CLI_OUTPUT_TABLE_H

#include <phast/phast.h>

#include "output/numpy.h"

enum { MAX_COLUMNS = MAX_ARRAYS - 1 };

typedef struct {
    Output *output;
    int columns;
    const char *names[MAX_COLUMNS];
    int digits[MAX_COLUMNS];
    int64_t length;
    FILE *lines; /* holds them for the formats that need the length first, or go by column */
} TableWriter;

/* A txt file has tabs and no header, as mir_eval reads it. */
bool table_begin(TableWriter *writer, Output *output, int columns, const char *const *names);
void table_add(TableWriter *writer, const double *line);
bool table_end(TableWriter *writer, const phast_info *info);
void table_abandon(TableWriter *writer);

/* A whole table from the library: its first `columns`, or all if that is 0. */
bool write_table(Output *output, const phast_table *table, int columns);
/* For the caller to free. */
char *info_json(const phast_info *info);

#endif
