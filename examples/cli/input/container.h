/* What libsndfile does not tell: where a sound ends, and whether all of it is there. */
#ifndef CLI_INPUT_CONTAINER_H
#define CLI_INPUT_CONTAINER_H

#include "input/parts.h"
#include "input/pcm.h"

/* Whether a WAV, AIFF or Ogg file stops before its sound does. */
bool is_truncated(const Part *part);
/* Where the next of several joined WAV, FLAC or Ogg files starts, or else `size`. `container` is
 * libsndfile's. */
int64_t part_end(int descriptor, int container, int64_t start, int64_t size);

/* Reads a pipe up to a WAV's first sample, and opens the rest. If it is no plain WAV this gives
 * false; either way, what was read has been copied to `taken`. */
bool wav_open_pipe(Reader *reader, int descriptor, FILE *taken);
/* Opens a plain WAV whose header counts fewer samples than follow. False for any other file. */
bool wav_open_unfinished(Reader *reader, int descriptor, int64_t size);

#endif
