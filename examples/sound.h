/* Sound files for the examples, by libsndfile. The library itself reads none. */
#ifndef EXAMPLES_SOUND_H
#define EXAMPLES_SOUND_H

#include <err.h>
#include <stdint.h>
#include <stdlib.h>

#include <sndfile.h>

typedef struct {
    float *samples; /* interleaved; yours to free */
    int64_t length;
    int32_t channels;
    int32_t rate;
} sound;

/* Reads a whole file, or ends the program. */
static inline sound read_sound(const char *path)
{
    SF_INFO format = {0};
    SNDFILE *file = sf_open(path, SFM_READ, &format);
    if (!file)
        errx(EXIT_FAILURE, "%s: %s", path, sf_strerror(NULL));
    float *samples = calloc((size_t)format.frames, format.channels * sizeof *samples);
    if (!samples)
        err(EXIT_FAILURE, "%s", path);
    const int64_t length = sf_readf_float(file, samples, format.frames);
    sf_close(file);
    return (sound){samples, length, format.channels, format.samplerate};
}

/* Writes samples in the shape of `like` as a WAV file, or ends the program. */
static inline void write_sound(const char *path, const float *samples, const sound *like)
{
    SF_INFO format = {.samplerate = like->rate,
                      .channels = like->channels,
                      .format = SF_FORMAT_WAV | SF_FORMAT_FLOAT};
    SNDFILE *file = sf_open(path, SFM_WRITE, &format);
    if (!file || sf_writef_float(file, samples, like->length) != like->length)
        errx(EXIT_FAILURE, "%s: %s", path, sf_strerror(file));
    sf_close(file);
}

#endif
