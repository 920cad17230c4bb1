/* An output that appears whole or not at all. */
#ifndef CLI_OUTPUT_FILE_H
#define CLI_OUTPUT_FILE_H

#include "util.h"

enum { MAX_OUTPUTS = 8 };

typedef struct {
    FILE *file;         /* write here */
    const char *format; /* an extension, without the dot */
    char *name;         /* for messages */
    char *path;         /* where `temporary` goes in the end */
    char *temporary;
    bool unnamed; /* the file gets that name only once it is finished */
    FILE *device; /* a pipe or a device, for a format that seeks and is first written elsewhere */
    int error;    /* the first errno */
} Output;

/* Sees to it that a signal or an early exit leaves no temporary file. */
void output_guard(void);

/* `path` may be "-". */
bool output_open(Output *output, const char *path, const char *format);
bool output_is(const Output *output, const char *formats);
/* Whether a reader may be waiting for each line. */
bool output_is_piped(const Output *output);
/* Claims room for so many bytes, so that a full disk shows before the work and not after it. */
void output_reserve(Output *output, int64_t size);
void output_write(Output *output, const void *bytes, size_t size);
void output_print(Output *output, const char *format, ...) PRINTF_LIKE(2, 3);
/* Nine digits give a float back, and seventeen a double. */
enum { FLOAT_DIGITS = 9, EXACT_DIGITS = 17 };
/* As "%.*g" does, and then the character `after` unless it is 0. */
void output_number(Output *output, double value, int digits, char after);
/* FAILs if any write so far did. */
bool output_check(Output *output);
bool output_flush(Output *output);
/* Finishing can fail for want of space, so finish every output before publishing any. */
bool output_finish(Output *output);
bool output_publish(Output *output);
/* Removes what was not published. */
void output_close(Output *output);

#endif
