/* Recordings of radios: bare samples, and SigMF, which describes such samples in JSON. */
#ifndef CLI_INPUT_RADIO_H
#define CLI_INPUT_RADIO_H

#include "input/pcm.h"

/* Reads a type as SigMF names it, ci16_le, or as an extension does, cs16. False if it is neither.
 */
bool parse_sample_type(const char *name, PcmLayout *layout);
/* The type of bare samples that --raw or the file's extension gives, or NULL. */
const char *raw_type(const char *path, const InputSettings *settings);
/* The samples lie from `layout->offset` to `end`. */
void open_raw_span(Reader *reader, int descriptor, PcmLayout *layout, int64_t end);
bool raw_open(Reader *reader, int descriptor, int64_t size, const char *type);

/* Whether `path` is either file of a recording, or `head` starts an archive that may hold one. */
bool is_sigmf(const char *path, const unsigned char *head);
/* May replace `*file` by the file that holds the samples. */
bool sigmf_open(Reader *reader, FILE **file, const char *path);

#endif
