#include "input/container.h"

#include <ctype.h>
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>

#include "input/formats.h"

enum { MAX_CHUNKS = 4096, OGG_HEADER_SIZE = 27, OGG_MAX_PAGE = 65307, OGG_LAST_PAGE = 4 };
enum { WAVE_PCM = 1, WAVE_FLOAT = 3, WAVE_EXTENSIBLE = 0xfffe };

/* The start of a WAV or AIFF file, read in order so that it may be a pipe. */
typedef struct {
    int descriptor;
    FILE *copy; /* set for a pipe */
    int64_t position;
    int64_t data_size; /* as declared, or -1 if the writer did not know it */
    PcmLayout layout;  /* its kind is 0 unless the samples are plain */
    double rate;
} Header;

static bool take(Header *header, unsigned char *bytes, size_t size)
{
    const int64_t count =
        read_fully(header->descriptor, bytes, size, header->copy ? -1 : header->position);
    if (header->copy && count > 0)
        (void)fwrite(bytes, 1, (size_t)count, header->copy);
    header->position += (int64_t)size;
    return count == (int64_t)size;
}

static bool skip(Header *header, int64_t size)
{
    unsigned char bytes[4096];
    for (; header->copy && size > 0; size -= (int64_t)sizeof bytes)
        if (!take(header, bytes, (size_t)smaller(size, sizeof bytes)))
            return false;
    header->position += larger(size, 0);
    return true;
}

static void read_wave_format(Header *header, const unsigned char *body)
{
    uint64_t tag = unsigned_at(body, 2, false);
    if (tag == WAVE_EXTENSIBLE)
        tag = unsigned_at(body + 24, 2, false);
    const int32_t channels = (int32_t)unsigned_at(body + 2, 2, false);
    const int size = ((int)unsigned_at(body + 14, 2, false) + 7) / 8;
    const bool plain =
        tag == WAVE_PCM ? size >= 1 && size <= 4 : tag == WAVE_FLOAT && (size == 4 || size == 8);
    if (!plain || channels < 1 || channels > MAX_CHANNELS ||
        (int)unsigned_at(body + 12, 2, false) != size * channels)
        return;
    header->layout = (PcmLayout){.kind = 'f', .size = size, .channels = channels};
    header->layout.full_scale = true;
    if (tag == WAVE_PCM)
        header->layout.kind = size == 1 ? 'u' : 'i';
    header->rate = (double)unsigned_at(body + 4, 4, false);
}

/* A writer to a pipe cannot go back, and leaves 0 or a size just under 2 or 4 GiB. */
static bool is_placeholder(int64_t size)
{
    const int64_t margin = 1 << 24, two_gib = INT64_C(1) << 31;
    return size == 0 || (size >= two_gib - margin && size <= two_gib) ||
           (size >= 2 * two_gib - margin && size < 2 * two_gib);
}

/* Stops at the start of the chunk of samples. */
static bool read_header(Header *header)
{
    unsigned char bytes[12];
    if (!take(header, bytes, sizeof bytes))
        return false;
    const bool aiff = starts(bytes, "FORM") && starts(bytes + 8, "AIF");
    if (!aiff && !((starts(bytes, "RIFF") || starts(bytes, "RF64")) && starts(bytes + 8, "WAVE")))
        return false;
    int64_t long_size = 0;
    for (int chunk = 0; chunk < MAX_CHUNKS && take(header, bytes, 8); chunk++) {
        const int64_t size = (int64_t)unsigned_at(bytes + 4, 4, aiff);
        if (starts(bytes, aiff ? "SSND" : "data")) {
            header->data_size = long_size > 0 ? long_size : is_placeholder(size) ? -1 : size;
            return true;
        }
        unsigned char body[40] = {0};
        const int64_t wanted = smaller(size, sizeof body);
        if (!take(header, body, (size_t)wanted) || !skip(header, size + size % 2 - wanted))
            return false;
        if (starts(bytes, "fmt "))
            read_wave_format(header, body);
        if (starts(bytes, "ds64"))
            long_size = (int64_t)unsigned_at(body + 8, 7, false);
    }
    return false;
}

static void open_samples(Reader *reader, Header *header, int64_t size)
{
    static const int integers[] = {SF_FORMAT_PCM_U8, SF_FORMAT_PCM_16, SF_FORMAT_PCM_24,
                                   SF_FORMAT_PCM_32};
    PcmLayout *layout = &header->layout;
    layout->offset = header->copy ? -1 : header->position;
    layout->length = size < 0 ? -1 : size / layout->size / layout->channels;
    pcm_open(reader, header->descriptor, layout);
    reader->rate = header->rate;
    reader->encoding = layout->kind != 'f' ? integers[layout->size - 1]
                       : layout->size == 4 ? SF_FORMAT_FLOAT
                                           : SF_FORMAT_DOUBLE;
}

bool wav_open_pipe(Reader *reader, int descriptor, FILE *taken)
{
    Header header = {.descriptor = descriptor, .copy = taken};
    if (!read_header(&header) || !header.layout.kind)
        return false;
    open_samples(reader, &header, header.data_size);
    return true;
}

/* Whether what lies at `offset` is the file's end, another chunk or a tag, and not more sound. */
static bool sound_ends_at(int descriptor, int64_t offset, int64_t size)
{
    unsigned char bytes[8];
    if (read_fully(descriptor, bytes, sizeof bytes, offset) < (int64_t)sizeof bytes)
        return true;
    bool named = true;
    for (int i = 0; i < 4; i++)
        named = named && isprint(bytes[i]);
    return starts(bytes, "ID3") || starts(bytes, "TAG") || starts(bytes, "APET") ||
           (named && (int64_t)unsigned_at(bytes + 4, 4, false) <= size - offset);
}

bool wav_open_unfinished(Reader *reader, int descriptor, int64_t size)
{
    Header header = {.descriptor = descriptor};
    if (!read_header(&header) || !header.layout.kind)
        return false;
    const int64_t end = header.position + larger(header.data_size, 0);
    if (sound_ends_at(descriptor, end, size) ||
        sound_ends_at(descriptor, end + header.data_size % 2, size))
        return false;
    if (header.data_size >= 0)
        report_warning(
            "the file goes on after the length that its header gives; reading all of it");
    open_samples(reader, &header, size - header.position);
    return true;
}

static int64_t ogg_page_size(const unsigned char *page)
{
    int64_t size = OGG_HEADER_SIZE;
    for (int segment = 0; segment < page[OGG_HEADER_SIZE - 1]; segment++)
        size += 1 + page[OGG_HEADER_SIZE + segment];
    return size;
}

/* A whole Ogg file has a complete page that is marked as the last. */
static bool ogg_is_truncated(const Part *part)
{
    unsigned char *tail = allocate(OGG_MAX_PAGE + OGG_HEADER_SIZE + 255, 1);
    const int64_t from = larger(part->end - OGG_MAX_PAGE, part->start);
    const int64_t count = read_fully(part->descriptor, tail, (size_t)(part->end - from), from);
    bool whole = false;
    for (int64_t at = 0; at + OGG_HEADER_SIZE <= count && !whole; at++) {
        whole = starts(tail + at, "OggS") && tail[at + 5] & OGG_LAST_PAGE &&
                at + ogg_page_size(tail + at) <= count;
    }
    free(tail);
    return !whole;
}

bool is_truncated(const Part *part)
{
    unsigned char magic[4] = {0};
    read_fully(part->descriptor, magic, sizeof magic, part->start);
    if (starts(magic, "OggS"))
        return ogg_is_truncated(part);
    Header header = {.descriptor = part->descriptor, .position = part->start};
    return read_header(&header) && header.data_size > part->end - header.position;
}

/* The first place from `from` on that has `magic`, or else `size`. */
static int64_t find_start(int descriptor, int64_t from, int64_t size, const char *magic,
                          size_t length)
{
    unsigned char bytes[1 << 16];
    for (int64_t count;
         (count = read_fully(descriptor, bytes, sizeof bytes, from)) >= (int64_t)length;
         from += count - (int64_t)length + 1) {
        const unsigned char *found = memmem(bytes, (size_t)count, magic, length);
        if (found)
            return from + (found - bytes);
    }
    return size;
}

/* A link of a chain opens with one first page for each of its streams. */
static int64_t ogg_link_end(int descriptor, int64_t at, int64_t size)
{
    static const char first_page[14] = "OggS\0\2";
    for (;;) {
        const int64_t found = find_start(descriptor, at, size, first_page, sizeof first_page);
        unsigned char page[OGG_HEADER_SIZE + 255] = {0};
        if (found != at || read_fully(descriptor, page, sizeof page, at) <= 0)
            return found;
        at += ogg_page_size(page);
    }
}

/* A stream opens with its signature and a block of 34 bytes, which may be marked as the last. */
static int64_t next_flac(int descriptor, int64_t from, int64_t size)
{
    for (;; from++) {
        unsigned char head[8] = {0};
        from = find_start(descriptor, from, size, "fLaC", 4);
        if (read_fully(descriptor, head, sizeof head, from) < (int64_t)sizeof head)
            return size;
        if ((unsigned_at(head + 4, 4, true) & INT32_MAX) == 34)
            return from;
    }
}

static int64_t riff_end(int descriptor, int64_t start, int64_t size)
{
    unsigned char head[12] = {0};
    read_fully(descriptor, head, sizeof head, start);
    const int64_t end = start + 8 + (int64_t)unsigned_at(head + 4, 4, false);
    const bool joined = starts(head, "RIFF") &&
                        read_fully(descriptor, head, sizeof head, end) == sizeof head &&
                        starts(head, "RIFF") && starts(head + 8, "WAVE");
    return joined ? end : size;
}

int64_t part_end(int descriptor, int container, int64_t start, int64_t size)
{
    if (container == SF_FORMAT_OGG)
        return ogg_link_end(descriptor, start, size);
    if (container == SF_FORMAT_FLAC)
        return next_flac(descriptor, next_flac(descriptor, start, size) + 1, size);
    return riff_end(descriptor, start, size);
}
