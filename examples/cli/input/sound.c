/* Audio files, through libsndfile. */
#include <fcntl.h>
#include <sndfile.h>
#include <stdlib.h>
#include <unistd.h>

#include "input/container.h"

enum { COUNTING_BLOCK = 1 << 15 };

/* The MP3 decoder prints its own remarks, which would break our one line for one cause. */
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

static int64_t read_sound(void *state, double *samples, int64_t capacity)
{
    return sf_readf_double(state, samples, capacity);
}

static int64_t read_mpeg(void *state, double *samples, int64_t capacity)
{
    const int saved = silence_errors();
    const int64_t count = read_sound(state, samples, capacity);
    restore_errors(saved);
    return count;
}

static void close_sound(void *state)
{
    sf_close(state);
}

static SNDFILE *open_from_start(int descriptor, SF_INFO *info)
{
    *info = (SF_INFO){0};
    lseek(descriptor, 0, SEEK_SET);
    return sf_open_fd(descriptor, SFM_READ, info, SF_FALSE);
}

static bool is_mpeg(const SF_INFO *info)
{
    /* SF_FORMAT_MPEG, which headers before 1.1 lack. */
    return (info->format & SF_FORMAT_TYPEMASK) == 0x230000;
}

/* A compressed file's header may not know its length, or may promise more than is there. */
static int64_t true_length(SNDFILE **file, int descriptor, SF_INFO *info)
{
    const int container = info->format & SF_FORMAT_TYPEMASK;
    const bool known = info->frames > 0 && info->frames < SF_COUNT_MAX;
    if (container != SF_FORMAT_FLAC && !is_mpeg(info) && known)
        return info->frames;
    float *samples = allocate(COUNTING_BLOCK, sizeof *samples);
    int64_t length = info->frames;
    if (!known || is_mpeg(info) || sf_seek(*file, length - 1, SEEK_SET) < 0 ||
        sf_readf_float(*file, samples, 1) != 1) {
        sf_close(*file);
        *file = open_from_start(descriptor, info);
        int64_t count = length = 0;
        while (*file &&
               (count = sf_readf_float(*file, samples, COUNTING_BLOCK / info->channels)) > 0)
            length += count;
    }
    free(samples);
    sf_close(*file);
    *file = open_from_start(descriptor, info);
    return length;
}

bool sound_open(Reader *reader, int descriptor, int64_t size)
{
    if (wav_open_unfinished(reader, descriptor, size))
        return true;
    SF_INFO info;
    const int saved = silence_errors();
    SNDFILE *file = open_from_start(descriptor, &info);
    const int64_t length = file ? true_length(&file, descriptor, &info) : 0;
    restore_errors(saved);
    if (!file && sf_error(NULL) == SF_ERR_UNRECOGNISED_FORMAT)
        return FAIL("this is not a sound file, a .npy array or a table of text that phast knows; "
                    "if it is sound, ffmpeg may convert it to WAV");
    if (!file)
        return FAIL("the sound file is damaged: %s", sf_strerror(NULL));

    /* An MP3 without an index has its length estimated from its size. */
    const int64_t slack = is_mpeg(&info) ? info.frames / 20 : 0;
    if (is_truncated(descriptor, size) ||
        (info.frames < SF_COUNT_MAX && length < info.frames - slack))
        report_warning("the file is truncated; using the %.6g s that are there",
                       (double)length / info.samplerate);
    reader->rate = info.samplerate;
    reader->length = length;
    reader->channels = info.channels;
    reader->encoding = info.format & SF_FORMAT_SUBMASK;
    reader->beyond_float =
        reader->encoding == SF_FORMAT_PCM_32 || reader->encoding == SF_FORMAT_DOUBLE;
    reader->read = is_mpeg(&info) ? read_mpeg : read_sound;
    reader->close = close_sound;
    reader->state = file;
    return true;
}
