/* The lines of a text file as UTF-8, whatever its encoding and its line ends. */
#ifndef CLI_INPUT_LINES_H
#define CLI_INPUT_LINES_H

#include "util.h"

/* Stands for each kind of no-break space, which may group digits but never parts columns. */
#define THIN_SPACE '\x1f'

typedef struct {
    FILE *file;
    int mark_size; /* of the byte-order mark */
    int unit_size; /* 1, or 2 for UTF-16 and 4 for UTF-32 */
    bool big_endian, after_return;
    int64_t number; /* of the line in `text`, from 1 */
    char *text;
    size_t length, capacity;
} Lines;

void lines_open(Lines *lines, FILE *file);
void lines_rewind(Lines *lines);
/* False at the end of the file. A typographic minus becomes a plain one. */
bool lines_next(Lines *lines);
void lines_close(Lines *lines);

#endif
