/* What libsndfile does not tell: a file's kind by its first bytes, and whether all of it is there.
 */
#ifndef CLI_INPUT_CONTAINER_H
#define CLI_INPUT_CONTAINER_H

#include "input/pcm.h"

enum { SNIFF_SIZE = 512 };

bool looks_like_text(const unsigned char *head, size_t size);
/* FAILs, with the remedy, on a format that we know and cannot read. */
bool check_readable(const unsigned char *head, size_t size, const char *path);
/* Whether a WAV, AIFF or Ogg file stops before its sound does. */
bool is_truncated(int descriptor, int64_t size);

/* Reads a pipe up to a WAV's first sample, and opens the rest. If it is no plain WAV this gives
 * false; either way, what was read has been copied to `taken`. */
bool wav_open_pipe(Reader *reader, int descriptor, FILE *taken);
/* Opens a plain WAV whose header counts fewer samples than follow. False for any other file. */
bool wav_open_unfinished(Reader *reader, int descriptor, int64_t size);

#endif
