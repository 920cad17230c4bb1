/* What must hold of any reader of the command's, whatever it was given. */
#ifndef TESTS_FUZZ_READER_CHECKS_H
#define TESTS_FUZZ_READER_CHECKS_H

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "input/reader.h"

/* The size picks the flags, so that every input stays a file that the command can be tried on. */
static inline InputSettings settings_for(size_t size)
{
    static const InputSettings choices[] = {
        {.column = "2"},      {.column = "value", .decimal = "point"},
        {.time_column = "1"}, {.time_column = "none", .decimal = "comma"},
        {.iq = true},
    };
    report_quiet(true);
    return size % 8 < 5 ? choices[size % 8] : (InputSettings){0};
}

/* One scratch file, which now holds `data`. */
static inline FILE *file_with(const uint8_t *data, size_t size)
{
    static FILE *file;
    if (!file)
        file = scratch_file();
    if (!file || ftruncate(fileno(file), 0) || pwrite(fileno(file), data, size, 0) != (ssize_t)size)
        abort();
    report_quiet(true);
    return file;
}

/* It gives exactly the samples that it promised, or else it was refused with a cause. */
static inline void check_reader(Reader *reader, bool opened)
{
    static double samples[4 * 2 * MAX_CHANNELS];
    int64_t total = 0, count = 0;
    while (opened && (count = reader->read(reader->state, samples, 4)) > 0)
        total += count;
    if (opened && (count < 0 || total != reader->length || reader->rate < 0))
        abort();
    if (opened == report_forget())
        abort();
    if (reader->close)
        reader->close(reader->state);
}

#endif
