/* How a table is written, as inferred from its first lines. */
#ifndef CLI_INPUT_DIALECT_H
#define CLI_INPUT_DIALECT_H

#include "input/reader.h"
#include "input/text.h"

enum { SAMPLE_LINES = 2000 };

/* The first lines or records that are not blank. */
typedef struct {
    char *text[SAMPLE_LINES];
    int64_t numbers[SAMPLE_LINES];
    bool is_data[SAMPLE_LINES]; /* likely so, and not a title or a heading */
    int count;
} Sample;

typedef struct {
    char separator, decimal_mark;
} Dialect;

/* Reads from the start. With a `separator`, a quoted cell may run over several lines. */
void sample_read(Sample *sample, ph_csv *csv, char separator);
void sample_free(Sample *sample);

bool find_dialect(const Sample *sample, const InputSettings *settings, Dialect *dialect);

#endif
