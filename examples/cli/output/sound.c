#include "output/sound.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "output/numpy.h"

enum { BLOCK_VALUES = 1 << 13 };
/* SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, which headers before 1.1 lack. */
enum { FORMAT_MP3 = 0x230082 };
/* WAV and AIFF count their bytes in 32 bits. */
static const double MOST_COUNTED_BYTES = 4.2e9;

static double value_at(const Sound *sound, int64_t index)
{
    if (sound->held && index % (1 << 20) == 0)
        held_rest(sound->held);
    return sound->samples[index] + (sound->offsets ? sound->offsets[index % sound->channels] : 0);
}

/* Of a sample in an uncompressed format. */
static int bytes_of(int format)
{
    switch (format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
        return 1;
    case SF_FORMAT_PCM_16:
        return 2;
    case SF_FORMAT_PCM_24:
        return 3;
    case SF_FORMAT_DOUBLE:
        return 8;
    default:
        return 4;
    }
}

static double size_in(const Sound *sound, int format)
{
    return (double)sound->length * sound->channels * bytes_of(format);
}

static bool is_too_large(const Output *output, const Sound *sound, int format)
{
    return output_is(output, "aiff aif") && size_in(sound, format) > MOST_COUNTED_BYTES;
}

/* Floats and the lossy formats hold samples beyond full scale. */
static bool clips(int format)
{
    return (format & SF_FORMAT_SUBMASK) < SF_FORMAT_FLOAT;
}

static SF_INFO choose_format(const Output *output, const Sound *sound)
{
    static const struct {
        const char *extensions;
        int format;
    } formats[] = {
        {"wav", SF_FORMAT_WAV | SF_FORMAT_FLOAT},       {"flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_24},
        {"aiff aif", SF_FORMAT_AIFF | SF_FORMAT_FLOAT}, {"ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
        {"opus", SF_FORMAT_OGG | SF_FORMAT_OPUS},       {"mp3", FORMAT_MP3},
        {"caf", SF_FORMAT_CAF | SF_FORMAT_FLOAT},       {"w64", SF_FORMAT_W64 | SF_FORMAT_FLOAT},
        {"au", SF_FORMAT_AU | SF_FORMAT_FLOAT},
    };
    SF_INFO info = {.samplerate = (int)fmin(fmax(round(sound->rate), 1), INT_MAX),
                    .channels = sound->channels};
    for (int i = 0; i < COUNT_OF(formats); i++)
        if (output_is(output, formats[i].extensions))
            info.format = formats[i].format;
    SF_INFO same = info;
    same.format = (info.format & SF_FORMAT_TYPEMASK) | sound->encoding;
    if (sound->encoding >= SF_FORMAT_PCM_S8 && sound->encoding <= SF_FORMAT_DOUBLE &&
        !output_is(output, "ogg opus mp3") && sf_format_check(&same))
        info = same;
    if (output_is(output, "wav") && size_in(sound, info.format) > MOST_COUNTED_BYTES)
        info.format = SF_FORMAT_RF64 | (info.format & SF_FORMAT_SUBMASK);
    return info;
}

static bool refuse_format(const Output *output, const SF_INFO *info, SNDFILE *file)
{
    const char *rates = output_is(output, "opus") ? " (Opus takes 8, 12, 16, 24 or 48 kHz)"
                        : output_is(output, "mp3")
                            ? " (MP3 takes 1 or 2 channels, at the usual rates up to 48 kHz)"
                            : "";
    return FAIL("cannot write %s with %d channel%s at %d Hz%s; write .wav instead: %s",
                output->name, info->channels, info->channels > 1 ? "s" : "", info->samplerate,
                rates, sf_strerror(file));
}

static sf_count_t no_place(void *user)
{
    (void)user;
    return 0;
}

static sf_count_t no_seek(sf_count_t offset, int whence, void *user)
{
    (void)offset, (void)whence, (void)user;
    return 0;
}

static sf_count_t no_read(void *bytes, sf_count_t size, void *user)
{
    (void)bytes, (void)size, (void)user;
    return 0;
}

static sf_count_t no_write(const void *bytes, sf_count_t size, void *user)
{
    (void)bytes, (void)user;
    return size;
}

/* Only an encoder knows all its limits, and some start at their first sample. So one is written. */
bool check_sound(const Output *output, const Sound *sound)
{
    if (!output_is(output, SOUND_FORMATS))
        return true;
    SF_INFO info = choose_format(output, sound);
    if (is_too_large(output, sound, info.format))
        return FAIL("%s would take %.1f GB, and AIFF holds 4.2; write .wav, .caf or .w64 instead",
                    output->name, size_in(sound, info.format) / 1e9);
    SF_VIRTUAL_IO nowhere = {no_place, no_seek, no_read, no_write, no_place};
    SNDFILE *file = sf_open_virtual(&nowhere, SFM_WRITE, &info, NULL);
    double *silence = allocate((size_t)sound->channels, sizeof *silence);
    const bool ok = (file && sf_writef_double(file, silence, 1) == 1 && !sf_error(file)) ||
                    refuse_format(output, &info, file);
    free(silence);
    if (file)
        sf_close(file);
    return ok;
}

/* libsndfile's encoders do not all report a failed write, so it writes through us. */
static sf_count_t file_tell(void *output)
{
    return ftello(((Output *)output)->file);
}

static sf_count_t file_seek(sf_count_t offset, int whence, void *user)
{
    Output *output = user;
    if (fseeko(output->file, offset, whence) && !output->error)
        output->error = errno;
    return file_tell(output);
}

static sf_count_t file_length(void *output)
{
    const sf_count_t at = file_tell(output), length = file_seek(0, SEEK_END, output);
    file_seek(at, SEEK_SET, output);
    return length;
}

static sf_count_t file_read(void *bytes, sf_count_t size, void *output)
{
    return (sf_count_t)fread(bytes, 1, (size_t)size, ((Output *)output)->file);
}

static sf_count_t file_write(const void *bytes, sf_count_t size, void *output)
{
    output_write(output, bytes, (size_t)size);
    return size;
}

static int64_t count_beyond_full_scale(const Sound *sound)
{
    int64_t count = 0;
    for (int64_t i = 0; i < sound->length * sound->channels; i++)
        count += fabs(value_at(sound, i)) > 1;
    return count;
}

static bool write_audio(Output *output, const Sound *sound)
{
    SF_INFO info = choose_format(output, sound);
    const int64_t beyond = clips(info.format) ? count_beyond_full_scale(sound) : 0;
    if (beyond) { /* floats hold them, if the file can have floats */
        Sound floats = *sound;
        floats.encoding = SF_FORMAT_FLOAT;
        const SF_INFO wider = choose_format(output, &floats);
        info = clips(wider.format) || is_too_large(output, sound, wider.format) ? info : wider;
    }
    SF_VIRTUAL_IO io = {file_length, file_seek, file_read, file_write, file_tell};
    SNDFILE *file = sf_open_virtual(&io, SFM_WRITE, &info, output);
    if (!file)
        return refuse_format(output, &info, NULL);
    if (fabs(info.samplerate - sound->rate) > 1e-6 * sound->rate)
        report_warning("a sound file's rate is a whole number, so %s says %d Hz and not %g",
                       output->name, info.samplerate, sound->rate);
    sf_command(file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE); /* it holds the time of day */
    sf_command(file, SFC_SET_CLIPPING, NULL, clips(info.format));
    const int64_t total = sound->length * sound->channels;
    const int64_t step = BLOCK_VALUES - BLOCK_VALUES % sound->channels;
    bool ok = true;
    for (int64_t at = 0; ok && at < total; at += step) {
        double block[BLOCK_VALUES];
        const int64_t count = smaller(step, total - at);
        for (int64_t i = 0; i < count; i++)
            block[i] = value_at(sound, at + i);
        ok = (sf_write_double(file, block, count) == count ||
              FAIL("cannot write %s: %s", output->name, sf_strerror(file))) &&
             output_check(output);
    }
    sf_close(file);
    if (ok && beyond && clips(info.format))
        report_warning(
            "%" PRId64
            " samples of %s are beyond full scale, and were clipped; a .wav would hold them",
            beyond, output->name);
    return ok;
}

static void write_array(Output *output, const Sound *sound)
{
    NumpyFile file;
    numpy_open(&file, output);
    const int32_t channels = sound->channels / (sound->is_complex ? 2 : 1);
    numpy_begin(&file, "values",
                &(ArrayLayout){sound->is_complex ? "c16" : "f8",
                               channels > 1 ? 2 : 1,
                               {sound->length, channels},
                               false});
    for (int64_t i = 0; i < sound->length * sound->channels; i++)
        numpy_write(&file, &(double){value_at(sound, i)}, sizeof(double));
    numpy_close(&file);
}

static void write_lines(Output *output, const Sound *sound)
{
    const bool csv = output_is(output, "csv");
    const char separator = csv ? ',' : '\t';
    output_print(output, csv ? "time_s" : "# time_s");
    for (int32_t i = 0; i < sound->channels; i++)
        if (sound->is_complex)
            output_print(output, "%c%s_%d", separator, i % 2 ? "imaginary" : "real", i / 2 + 1);
        else
            output_print(output, "%cchannel_%d", separator, i + 1);
    output_print(output, "\n");
    for (int64_t i = 0; i < sound->length; i++) {
        output_number(output, sound->origin + (double)i / sound->rate, EXACT_DIGITS, separator);
        for (int32_t channel = 0; channel < sound->channels; channel++)
            output_number(output, value_at(sound, i * sound->channels + channel),
                          sound->offsets ? EXACT_DIGITS : FLOAT_DIGITS,
                          channel + 1 < sound->channels ? separator : '\n');
    }
}

bool write_sound(Output *output, const Sound *sound)
{
    if (output_is(output, "npy"))
        write_array(output, sound);
    else if (output_is(output, "csv txt"))
        write_lines(output, sound);
    else if (!write_audio(output, sound))
        return false;
    return output_check(output);
}
