/* A sound file as the parts that it was joined from, end to end. Most files are one part. */
#ifndef CLI_INPUT_PARTS_H
#define CLI_INPUT_PARTS_H

#include "input/reader.h"

typedef struct Part {
    int descriptor;
    int64_t start, end; /* bytes */
    double rate;
    int64_t length;
    int32_t channels;
    int encoding; /* as in a Reader */
    /* Sets the reader's `read`, `close` and `state`. */
    bool (*open)(Reader *reader, const struct Part *part);
} Part;

/* Starts as zeros. */
typedef struct {
    Part *items;
    int64_t count;
} Parts;

void parts_add(Parts *parts, const Part *part);
/* Reads them in turn, at their highest rate and with their most channels. Takes over `parts`. */
bool parts_open(Reader *reader, Parts *parts);

/* Reads a part's bytes as a file of their own, for a decoder. */
typedef struct {
    Part part;
    int64_t position;
} PartCursor;

int64_t part_read(PartCursor *cursor, void *bytes, int64_t size);
int64_t part_seek(PartCursor *cursor, int64_t offset, int whence);

/* Adds each run of MPEG audio frames. Unless the file is `known` to be MPEG audio, it must prove
 * so by a run of several frames near its start. */
void mpeg_find_parts(Parts *parts, int descriptor, int64_t size, bool known);

#endif
