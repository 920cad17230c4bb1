#include "input/container.h"

#include <ctype.h>
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CHUNKS = 4096, OGG_HEADER_SIZE = 27, OGG_MAX_PAGE = 65307, OGG_LAST_PAGE = 4 };
enum { WAVE_PCM = 1, WAVE_FLOAT = 3, WAVE_EXTENSIBLE = 0xfffe };

static bool starts(const unsigned char *bytes, const char *magic)
{
    return !memcmp(bytes, magic, strlen(magic));
}

bool looks_like_text(const unsigned char *head, size_t size)
{
    /* UTF-16 and UTF-32 text is nearly all ASCII and zeros. An MP3 can begin like their mark. */
    size_t zeros = 0, controls = 0;
    for (size_t i = 0; i < size; i++) {
        zeros += !head[i];
        controls += head[i] && head[i] < ' ' && !isspace(head[i]) && head[i] != 0x1a;
    }
    if (size >= 4 && (starts(head, "NIST") || starts(head, "RIFF") || starts(head, ".snd")))
        return false;
    if (size >= 4 && (starts(head, "\xff\xfe") || starts(head, "\xfe\xff")))
        return zeros > size / 4;
    return !controls && (!zeros || (zeros == size / 2 && !head[0] != !head[1]));
}

bool check_readable(const unsigned char *head, size_t size, const char *path)
{
    static const struct {
        size_t offset;
        const char *magic, *name, *remedy; /* NULL: ffmpeg converts it */
    } formats[] = {
        {4, "ftyp", "an M4A, MP4 or MOV file", NULL},
        {0, "\xff\xf1", "AAC", NULL},
        {0, "\xff\xf9", "AAC", NULL},
        {0, "\x0b\x77", "AC-3", NULL},
        {0, "\x1a\x45\xdf\xa3", "a WebM or Matroska file", NULL},
        {0, "\x30\x26\xb2\x75", "a WMA file", NULL},
        {0, "#!AMR", "an AMR file", NULL},
        {0, "wvpk", "a WavPack file", NULL},
        {8, "AVI ", "an AVI file", NULL},
        {0, ".SoX", "SoX's own format", "have sox write WAV, with -t wav"},
        {0, "PK\3\4", "a ZIP archive, such as .xlsx or .npz", "save the signal as .csv or .npy"},
        {0, "\xd0\xcf\x11\xe0", "an Excel file", "save the signal as .csv"},
        {0, "\x89HDF", "an HDF5 file", "save the signal as .npy or .csv"},
        {0, "\x1f\x8b", "compressed with gzip", "pipe it through zcat"},
        {0, "\x89PNG", "a picture", "the input is a sound or a table, and -o names the output"},
    };
    for (int i = 0; i < COUNT_OF(formats); i++) {
        if (size < formats[i].offset + strlen(formats[i].magic) ||
            !starts(head + formats[i].offset, formats[i].magic))
            continue;
        if (formats[i].remedy)
            return FAIL("this is %s, which phast cannot read: %s", formats[i].name,
                        formats[i].remedy);
        return FAIL(
            "this is %s, which phast cannot read; convert it with: ffmpeg -i '%s' sound.wav",
            formats[i].name, path);
    }
    return true;
}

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

/* A whole Ogg file has a complete page that is marked as the last. */
static bool ogg_is_truncated(int descriptor, int64_t size)
{
    unsigned char *tail = allocate(OGG_MAX_PAGE + OGG_HEADER_SIZE + 255, 1);
    const int64_t count =
        read_fully(descriptor, tail, OGG_MAX_PAGE, larger(size - OGG_MAX_PAGE, 0));
    bool whole = false;
    for (int64_t at = 0; at + OGG_HEADER_SIZE <= count && !whole; at++) {
        if (!starts(tail + at, "OggS") || !(tail[at + 5] & OGG_LAST_PAGE))
            continue;
        int64_t end = at + OGG_HEADER_SIZE;
        for (int segment = 0; segment < tail[at + OGG_HEADER_SIZE - 1]; segment++)
            end += 1 + tail[at + OGG_HEADER_SIZE + segment];
        whole = end <= count;
    }
    free(tail);
    return !whole;
}

bool is_truncated(int descriptor, int64_t size)
{
    unsigned char magic[4];
    if (read_fully(descriptor, magic, sizeof magic, 0) == sizeof magic && starts(magic, "OggS"))
        return ogg_is_truncated(descriptor, size);
    Header header = {.descriptor = descriptor};
    return read_header(&header) && header.data_size > size - header.position;
}
