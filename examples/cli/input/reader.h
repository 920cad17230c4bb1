/* What every format's decoder gives: interleaved samples, as doubles. */
#ifndef CLI_INPUT_READER_H
#define CLI_INPUT_READER_H

#include "util.h"

enum { MAX_CHANNELS = 1024 };

/* What the user said about the input. NaN and NULL mean nothing was said. */
typedef struct {
    double rate;
    const char *column, *time_column, *decimal;
    const char *raw; /* the type of samples that have no header */
    bool iq;         /* channels or columns come in pairs: in phase, and in quadrature */
} InputSettings;

typedef struct {
    double rate;    /* NaN if the file has none */
    double origin;  /* the time of the first sample */
    int64_t length; /* -1 only on a pipe that is read as it arrives */
    int32_t channels;
    bool is_complex;   /* each sample is two values: the real part, and the imaginary */
    double centre;     /* the frequency that 0 Hz of complex samples stands for, or NaN */
    int encoding;      /* libsndfile's SF_FORMAT_PCM_16 and so on, or 0 */
    bool beyond_float; /* the samples may have more digits than a float keeps */
    /* Gives from 1 to `capacity` samples of each channel, 0 at the end, or -1 after a FAIL. */
    int64_t (*read)(void *state, double *samples, int64_t capacity);
    void (*close)(void *state);
    void *state;
} Reader;

/* How many values one sample of every channel is. */
static inline int32_t reader_width(const Reader *reader)
{
    return reader->channels * (reader->is_complex ? 2 : 1);
}

/* Takes over `samples`, which came from `allocate`. */
void reader_over_memory(Reader *reader, double *samples, int64_t length);

/* Each reads a seekable file, which stays open and the caller's. `reader` starts with no `close`,
 * and must be closed if it has one afterwards, even on failure. */
bool sound_open(Reader *reader, int descriptor, int64_t size, const char *path,
                const InputSettings *settings);
bool npy_open(Reader *reader, int descriptor, int64_t size, const InputSettings *settings);
bool table_open(Reader *reader, FILE *file, const InputSettings *settings);

#endif
