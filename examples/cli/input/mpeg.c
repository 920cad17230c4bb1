/* MP3 and the other layers, through libmpg123. libsndfile stops at its guess of their length. */
#include <mpg123.h>
#include <stdlib.h>

#include "input/parts.h"

/* libsndfile's SF_FORMAT_MPEG_LAYER_I, which its headers before 1.1 lack. */
enum { LAYER_I = 0x80, HEADER_SIZE = 4 };
/* A tag's picture may happen to hold a few things that look like frames. */
enum { FEWEST_FRAMES = 8 };

typedef struct {
    PartCursor cursor;
    mpg123_handle *decoder;
    const float *samples; /* of the current frame, not yet given */
    size_t count;
} Mpeg;

static ssize_t read_bytes(void *cursor, void *bytes, size_t size)
{
    return part_read(cursor, bytes, (int64_t)size);
}

static off_t seek_bytes(void *cursor, off_t offset, int whence)
{
    return part_seek(cursor, offset, whence);
}

static void close_mpeg(void *state)
{
    mpg123_delete(((Mpeg *)state)->decoder);
    free(state);
}

/* The decoder stops at the end of the length that a part announces, or where the format changes.
 * So each part loses its own encoder's padding. */
static Mpeg *open_decoder(const Part *part, bool skips_any_junk)
{
    Mpeg *mpeg = allocate(1, sizeof *mpeg);
    mpeg->cursor.part = *part;
    mpg123_init();
    mpeg->decoder = mpg123_new(NULL, NULL);
    if (!mpeg->decoder)
        out_of_memory();
    mpg123_param(mpeg->decoder, MPG123_FLAGS,
                 MPG123_QUIET | MPG123_FORCE_FLOAT | MPG123_GAPLESS | MPG123_NO_FRANKENSTEIN |
                     MPG123_SKIP_ID3V2,
                 0);
    if (skips_any_junk)
        mpg123_param(mpeg->decoder, MPG123_RESYNC_LIMIT, -1, 0);
    mpg123_replace_reader_handle(mpeg->decoder, read_bytes, seek_bytes, NULL);
    mpg123_open_handle(mpeg->decoder, &mpeg->cursor);
    return mpeg;
}

static bool next_frame(Mpeg *mpeg)
{
    unsigned char *bytes = NULL;
    size_t size = 0;
    const int status = mpg123_decode_frame(mpeg->decoder, NULL, &bytes, &size);
    mpeg->samples = (const float *)bytes;
    mpeg->count = status == MPG123_OK ? size / sizeof(float) : 0;
    return status == MPG123_OK;
}

static int64_t read_mpeg(void *state, double *samples, int64_t capacity)
{
    Mpeg *mpeg = state;
    const int32_t channels = mpeg->cursor.part.channels;
    int64_t count = 0;
    while (count < capacity * channels && (mpeg->count || next_frame(mpeg)))
        for (; mpeg->count && count < capacity * channels; mpeg->count--)
            samples[count++] = *mpeg->samples++;
    return count / channels;
}

static bool read_format(Mpeg *mpeg, Part *part)
{
    long rate;
    int encoding;
    struct mpg123_frameinfo frame;
    if (mpg123_getformat(mpeg->decoder, &rate, &part->channels, &encoding) ||
        encoding != MPG123_ENC_FLOAT_32 || mpg123_info(mpeg->decoder, &frame))
        return false;
    part->rate = (double)rate;
    part->encoding = LAYER_I + frame.layer - 1;
    return true;
}

static bool open_mpeg(Reader *reader, const Part *part)
{
    Mpeg *mpeg = open_decoder(part, true);
    reader->read = read_mpeg;
    reader->close = close_mpeg;
    reader->state = mpeg;
    return read_format(mpeg, &mpeg->cursor.part) ||
           FAIL("the input changed while it was being read");
}

/* Where the next part may start. At a change of format, the decoder has taken its first header. */
static int64_t stopping_place(Mpeg *mpeg)
{
    const Part *part = &mpeg->cursor.part;
    const int64_t at = part->start + larger(mpg123_tell_stream(mpeg->decoder), HEADER_SIZE + 1);
    unsigned char header[2] = {0};
    read_fully(part->descriptor, header, sizeof header, at - HEADER_SIZE);
    return at < part->end && header[0] == 0xff && header[1] >= 0xe0 ? at - HEADER_SIZE : at;
}

/* Decodes a part to learn its length, and gives how many frames it has, or -1 if there is none. */
static int64_t measure(Part *part, int64_t *announced, int64_t *next)
{
    Mpeg *mpeg = open_decoder(part, true);
    int64_t frames = -1;
    if (read_format(mpeg, part)) {
        mpg123_set_filesize(mpeg->decoder, -1); /* so that it makes no estimate */
        *announced = mpg123_length(mpeg->decoder);
        for (frames = 0; next_frame(mpeg); frames++)
            part->length += (int64_t)mpeg->count / part->channels;
        *next = stopping_place(mpeg);
    }
    close_mpeg(mpeg);
    return frames;
}

/* A recording of a stream starts in the middle of a frame. */
static bool has_frames(const Part *file)
{
    Part part = *file;
    Mpeg *mpeg = open_decoder(&part, false);
    int frames = 0;
    if (read_format(mpeg, &part) &&
        !mpg123_param(mpeg->decoder, MPG123_ADD_FLAGS, MPG123_NO_RESYNC, 0))
        while (frames < FEWEST_FRAMES && next_frame(mpeg))
            frames++;
    close_mpeg(mpeg);
    return frames == FEWEST_FRAMES;
}

void mpeg_find_parts(Parts *parts, int descriptor, int64_t size, bool known)
{
    const Part file = {.descriptor = descriptor, .end = size, .open = open_mpeg};
    if (!known && !has_frames(&file))
        return;
    for (int64_t next = 0, frames = 0; frames >= 0 && next < size;) {
        Part part = file;
        part.start = next;
        int64_t announced = -1;
        frames = measure(&part, &announced, &next);
        if (!part.length || (parts->count && announced < 0 && frames < FEWEST_FRAMES))
            continue;
        if (part.length < announced)
            report_warning("the file is truncated or damaged: %.6g s are there, of %.6g s",
                           (double)part.length / part.rate, (double)announced / part.rate);
        parts_add(parts, &part);
    }
}
