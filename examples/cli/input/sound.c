/* Audio files, through libsndfile. */
#include <fcntl.h>
#include <inttypes.h>
#include <sndfile.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "input/container.h"
#include "input/formats.h"

enum { COUNTING_BLOCK = 1 << 15 };
/* SF_FORMAT_MPEG and SF_FORMAT_MPEG_LAYER_III, which headers before 1.1 lack. */
enum { MPEG_CONTAINER = 0x230000, MPEG_LAYER_III = 0x82 };

typedef struct {
    PartCursor cursor;
    SNDFILE *file;
    SF_INFO info;
} Decoder;

/* libsndfile lets its MP3 decoder print its own remarks, but a failure must be one line on standard
 * error. */
static int silence_errors(void)
{
    const int saved = dup(STDERR_FILENO), nowhere = open("/dev/null", O_WRONLY);
    if (saved >= 0 && nowhere >= 0)
        dup2(nowhere, STDERR_FILENO);
    if (nowhere >= 0)
        close(nowhere);
    return saved;
}

static void restore_errors(int saved)
{
    if (saved < 0)
        return;
    dup2(saved, STDERR_FILENO);
    close(saved);
}

static sf_count_t virtual_size(void *cursor)
{
    return ((PartCursor *)cursor)->part.end - ((PartCursor *)cursor)->part.start;
}

static sf_count_t virtual_seek(sf_count_t offset, int whence, void *cursor)
{
    return part_seek(cursor, offset, whence);
}

static sf_count_t virtual_read(void *bytes, sf_count_t size, void *cursor)
{
    return larger(part_read(cursor, bytes, size), 0);
}

static sf_count_t virtual_tell(void *cursor)
{
    return ((PartCursor *)cursor)->position;
}

static bool open_from_start(Decoder *decoder)
{
    static SF_VIRTUAL_IO io = {virtual_size, virtual_seek, virtual_read, NULL, virtual_tell};
    const Part *part = &decoder->cursor.part;
    if (decoder->file)
        sf_close(decoder->file);
    decoder->info = (SF_INFO){0};
    decoder->cursor.position = 0;
    /* Only through a descriptor does libsndfile find a sound that lies behind a tag. */
    const bool whole = !part->start && part->end == lseek(part->descriptor, 0, SEEK_END);
    lseek(part->descriptor, 0, SEEK_SET);
    const int saved = silence_errors();
    decoder->file = whole ? sf_open_fd(dup(part->descriptor), SFM_READ, &decoder->info, SF_TRUE)
                          : sf_open_virtual(&io, SFM_READ, &decoder->info, &decoder->cursor);
    restore_errors(saved);
    return decoder->file;
}

static Decoder *open_decoder(const Part *part)
{
    Decoder *decoder = allocate(1, sizeof *decoder);
    decoder->cursor.part = *part;
    open_from_start(decoder);
    return decoder;
}

static void close_decoder(void *state)
{
    Decoder *decoder = state;
    if (decoder->file)
        sf_close(decoder->file);
    free(decoder);
}

/* libsndfile has no public code for this error. */
static bool channels_changed(const Decoder *decoder)
{
    return sf_error(decoder->file) && strstr(sf_strerror(decoder->file), "channel");
}

static int64_t read_sound(void *state, double *samples, int64_t capacity)
{
    Decoder *decoder = state;
    if (channels_changed(decoder))
        return 0;
    const bool talks = (decoder->info.format & SF_FORMAT_SUBMASK) == MPEG_LAYER_III;
    const int saved = talks ? silence_errors() : -1;
    const int64_t count = sf_readf_double(decoder->file, samples, capacity);
    restore_errors(saved);
    decoder->cursor.part.length += count;
    if (channels_changed(decoder))
        report_warning("the number of channels changes at %.6g s, and phast cannot read the rest; "
                       "convert the file with: ffmpeg -i FILE sound.wav",
                       (double)decoder->cursor.part.length / decoder->info.samplerate);
    return count;
}

static bool open_sound(Reader *reader, const Part *part)
{
    Decoder *decoder = open_decoder(part);
    decoder->cursor.part.length = 0; /* so far */
    reader->read = read_sound;
    reader->close = close_decoder;
    reader->state = decoder;
    return decoder->file || FAIL("the input changed while it was being read");
}

/* A compressed file's header may not know its length, or may promise more than is there. */
static int64_t true_length(Decoder *decoder)
{
    const SF_INFO info = decoder->info;
    const bool known = info.frames > 0 && info.frames < SF_COUNT_MAX;
    double *samples = allocate(COUNTING_BLOCK, sizeof *samples);
    const bool whole = known && ((info.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_FLAC ||
                                 (sf_seek(decoder->file, info.frames - 1, SEEK_SET) >= 0 &&
                                  sf_readf_double(decoder->file, samples, 1) == 1));
    if (!whole && open_from_start(decoder))
        while (read_sound(decoder, samples, COUNTING_BLOCK / info.channels) > 0)
            continue;
    free(samples);
    return whole ? info.frames : decoder->cursor.part.length;
}

/* Adds the part, if libsndfile can read it. */
static bool measure(Parts *parts, Part part)
{
    Decoder *decoder = open_decoder(&part);
    const SF_INFO info = decoder->info;
    const bool ok = decoder->file;
    if (ok) {
        part.length = true_length(decoder);
        part.rate = info.samplerate;
        part.channels = info.channels;
        part.encoding = info.format & SF_FORMAT_SUBMASK;
        if (!channels_changed(decoder) &&
            (is_truncated(&part) || (info.frames < SF_COUNT_MAX && part.length < info.frames)))
            report_warning("the file is truncated; using the %.6g s that are there",
                           (double)part.length / part.rate);
        parts_add(parts, &part);
    }
    close_decoder(decoder);
    return ok;
}

static void find_parts(Parts *parts, const Part *file, int container)
{
    Part part = *file;
    for (int number = 1; part.start < file->end; number++, part.start = part.end) {
        part.end = part_end(file->descriptor, container, part.start, file->end);
        if (!measure(parts, part))
            report_warning("part %d of the file, from byte %" PRId64 ", cannot be read and is left "
                           "out: %s",
                           number, part.start, sf_strerror(NULL));
    }
}

bool sound_open(Reader *reader, int descriptor, int64_t size, const char *path,
                const InputSettings *settings)
{
    if (wav_open_unfinished(reader, descriptor, size))
        return true;
    const Part file = {.descriptor = descriptor, .end = size, .open = open_sound};
    Part first = file; /* libsndfile refuses WAVs that are joined */
    first.end = part_end(descriptor, SF_FORMAT_WAV, 0, size);
    Decoder *decoder = open_decoder(&first);
    const int container = decoder->file ? decoder->info.format & SF_FORMAT_TYPEMASK : 0;
    const bool unknown = !container && sf_error(NULL) == SF_ERR_UNRECOGNISED_FORMAT;
    close_decoder(decoder);
    if (!container && !check_known_variants(descriptor, path))
        return false;
    if (!container && !unknown)
        return FAIL("the sound file is damaged: %s", sf_strerror(NULL));
    if (container == SF_FORMAT_MAT5 && !check_matlab_variables(descriptor, size, settings->rate))
        return false;
    Parts parts = {0};
    if (unknown || container == MPEG_CONTAINER)
        mpeg_find_parts(&parts, descriptor, size, !unknown);
    else
        find_parts(&parts, &file, container);
    if (parts.count)
        return parts_open(reader, &parts);
    return unknown ? FAIL("this is not a sound file, a .npy array or a table of text that phast "
                          "knows; if it is sound, ffmpeg may convert it to WAV")
                   : FAIL("the input has no samples");
}
