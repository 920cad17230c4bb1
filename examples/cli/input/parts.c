#include "input/parts.h"

#include <math.h>
#include <sndfile.h>
#include <soxr.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK_VALUES = 1 << 13 };

void parts_add(Parts *parts, const Part *part)
{
    if (!(parts->count & (parts->count - 1)))
        parts->items = reallocate(parts->items, 2 * (size_t)parts->count + 1, sizeof *part);
    parts->items[parts->count++] = *part;
}

int64_t part_read(PartCursor *cursor, void *bytes, int64_t size)
{
    const int64_t at = cursor->part.start + cursor->position;
    const int64_t wanted = larger(smaller(size, cursor->part.end - at), 0);
    const int64_t count = read_fully(cursor->part.descriptor, bytes, (size_t)wanted, at);
    cursor->position += larger(count, 0);
    return count;
}

int64_t part_seek(PartCursor *cursor, int64_t offset, int whence)
{
    const int64_t size = cursor->part.end - cursor->part.start;
    const int64_t from = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? cursor->position : size;
    if (offset < -from || offset > INT64_MAX / 2 - from)
        return -1;
    return cursor->position = from + offset;
}

typedef struct {
    Parts parts;
    double rate;
    int32_t channels;
    int64_t next;
    /* Of the part before `next`: */
    Reader reader;
    soxr_t resampler;
    int64_t left; /* samples still to give */
    double decoded[BLOCK_VALUES], block[BLOCK_VALUES];
} Chain;

static int64_t length_at(const Part *part, double rate)
{
    return llround((double)part->length * rate / part->rate);
}

static size_t feed_resampler(void *state, soxr_in_t *samples, size_t wanted)
{
    Chain *chain = state;
    const int64_t capacity = smaller((int64_t)wanted, BLOCK_VALUES / chain->channels);
    *samples = chain->decoded;
    return (size_t)larger(chain->reader.read(chain->reader.state, chain->decoded, capacity), 0);
}

static void close_part(Chain *chain)
{
    if (chain->reader.close)
        chain->reader.close(chain->reader.state);
    soxr_delete(chain->resampler);
    chain->reader = (Reader){0};
    chain->resampler = NULL;
}

static bool open_next(Chain *chain)
{
    close_part(chain);
    const Part *part = &chain->parts.items[chain->next++];
    chain->left = length_at(part, chain->rate);
    if (!part->open(&chain->reader, part))
        return false;
    if (part->rate == chain->rate)
        return true;
    soxr_error_t error = NULL;
    const soxr_io_spec_t doubles = soxr_io_spec(SOXR_FLOAT64_I, SOXR_FLOAT64_I);
    chain->resampler = soxr_create(part->rate, chain->rate, (unsigned)part->channels, &error,
                                   &doubles, NULL, NULL);
    if (!error)
        error = soxr_set_input_fn(chain->resampler, feed_resampler, chain, 0);
    return !error || FAIL("cannot resample its part at %g Hz: %s", part->rate, error);
}

static int64_t read_chain(void *state, double *samples, int64_t capacity)
{
    Chain *chain = state;
    while (!chain->left && chain->next < chain->parts.count)
        if (!open_next(chain))
            return -1;
    const int64_t wanted = smaller(smaller(capacity, chain->left), BLOCK_VALUES / chain->channels);
    if (!wanted)
        return 0;
    int64_t count = chain->resampler
                        ? (int64_t)soxr_output(chain->resampler, chain->block, (size_t)wanted)
                        : chain->reader.read(chain->reader.state, chain->block, wanted);
    if (count == 0) { /* the later parts keep their times */
        if (chain->left > 1)
            report_warning("part %d is damaged; its end is taken as silence", (int)chain->next);
        memset(chain->block, 0, sizeof chain->block);
        count = wanted;
    }
    const int32_t channels = chain->parts.items[chain->next - 1].channels;
    for (int64_t i = 0; i < count; i++)
        for (int32_t channel = 0; channel < chain->channels; channel++)
            *samples++ = chain->block[i * channels + channel % channels];
    chain->left -= larger(count, 0);
    return count;
}

static void close_chain(void *state)
{
    Chain *chain = state;
    close_part(chain);
    free(chain->parts.items);
    free(chain);
}

static void describe(Reader *reader, const Parts *parts)
{
    const Part *first = parts->items;
    bool alike = true;
    *reader = (Reader){.encoding = first->encoding};
    for (const Part *part = first; part < first + parts->count; part++) {
        reader->rate = fmax(reader->rate, part->rate);
        reader->channels = (int32_t)larger(reader->channels, part->channels);
        reader->encoding = part->encoding == reader->encoding ? part->encoding : 0;
        alike = alike && part->rate == first->rate && part->channels == first->channels;
    }
    for (const Part *part = first; part < first + parts->count; part++)
        reader->length += parts->count == 1 ? part->length : length_at(part, reader->rate);
    reader->beyond_float =
        reader->encoding == SF_FORMAT_PCM_32 || reader->encoding == SF_FORMAT_DOUBLE;
    if (!alike)
        report_warning("the file joins parts of different rates or channels; all are brought to "
                       "%g Hz and %d channel%s",
                       reader->rate, reader->channels, reader->channels == 1 ? "" : "s");
}

bool parts_open(Reader *reader, Parts *parts)
{
    describe(reader, parts);
    if (parts->count == 1) {
        const bool ok = parts->items->open(reader, parts->items);
        free(parts->items);
        return ok;
    }
    Chain *chain = allocate(1, sizeof *chain);
    chain->parts = *parts;
    chain->rate = reader->rate;
    chain->channels = reader->channels;
    reader->read = read_chain;
    reader->close = close_chain;
    reader->state = chain;
    return true;
}
