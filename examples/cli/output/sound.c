#include "output/sound.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <sndfile.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "output/number.h"
#include "output/numpy.h"

enum { BLOCK_VALUES = 1 << 13 };
/* SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, which headers before 1.1 lack. */
enum { FORMAT_MP3 = 0x230082 };
static const double WAV_MAX_BYTES = 4.2e9;

static double value_at(const Sound *sound, int64_t index)
{
    return sound->samples[index] + (sound->offsets ? sound->offsets[index % sound->channels] : 0);
}

static bool is_float(int format)
{
    const int encoding = format & SF_FORMAT_SUBMASK;
    return encoding == SF_FORMAT_FLOAT || encoding == SF_FORMAT_DOUBLE;
}

static void choose_format(const Output *output, const Sound *sound, SF_INFO *info)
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
    for (int i = 0; i < COUNT_OF(formats); i++)
        if (output_is(output, formats[i].extensions))
            info->format = formats[i].format;
    const double bytes =
        (double)sound->length * sound->channels * (sound->encoding == SF_FORMAT_DOUBLE ? 8 : 4);
    if (output_is(output, "wav") && bytes > WAV_MAX_BYTES)
        info->format = SF_FORMAT_RF64 | SF_FORMAT_FLOAT;
    SF_INFO same = *info;
    same.format = (info->format & SF_FORMAT_TYPEMASK) | sound->encoding;
    if (sound->encoding >= SF_FORMAT_PCM_S8 && sound->encoding <= SF_FORMAT_DOUBLE &&
        !output_is(output, "ogg opus mp3") && sf_format_check(&same))
        *info = same;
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

static bool write_audio(Output *output, const Sound *sound)
{
    SF_INFO info = {.samplerate = (int)fmin(fmax(round(sound->rate), 1), INT_MAX),
                    .channels = sound->channels};
    choose_format(output, sound, &info);
    SF_VIRTUAL_IO io = {file_length, file_seek, file_read, file_write, file_tell};
    SNDFILE *file = sf_open_virtual(&io, SFM_WRITE, &info, output);
    if (!file)
        return FAIL("cannot write %s with %d channels at %d Hz: %s", output->name, sound->channels,
                    info.samplerate, sf_strerror(NULL));
    if (fabs(info.samplerate - sound->rate) > 1e-6 * sound->rate)
        report_warning("a sound file's rate is a whole number, so %s says %d Hz and not %g",
                       output->name, info.samplerate, sound->rate);
    sf_command(file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE); /* it holds the time of day */
    sf_command(file, SFC_SET_CLIPPING, NULL, !is_float(info.format));
    const int64_t total = sound->length * sound->channels;
    const int64_t step = BLOCK_VALUES - BLOCK_VALUES % sound->channels;
    int64_t clipped = 0;
    bool ok = true;
    for (int64_t at = 0; ok && at < total; at += step) {
        double block[BLOCK_VALUES];
        const int64_t count = smaller(step, total - at);
        for (int64_t i = 0; i < count; i++) {
            block[i] = value_at(sound, at + i);
            clipped += fabs(block[i]) > 1;
        }
        ok = (sf_write_double(file, block, count) == count ||
              FAIL("cannot write %s: %s", output->name, sf_strerror(file))) &&
             output_check(output);
    }
    sf_close(file);
    if (ok && clipped && !is_float(info.format))
        report_warning("%" PRId64 " samples of %s are beyond full scale, and were clipped", clipped,
                       output->name);
    return ok;
}

static void write_array(Output *output, const Sound *sound)
{
    NumpyFile file;
    numpy_open(&file, output);
    numpy_begin(
        &file, "values",
        &(ArrayLayout){"f8", sound->channels > 1 ? 2 : 1, {sound->length, sound->channels}, false});
    for (int64_t i = 0; i < sound->length * sound->channels; i++)
        numpy_write(&file, &(double){value_at(sound, i)}, sizeof(double));
    numpy_close(&file);
}

static void write_lines(Output *output, const Sound *sound)
{
    const bool csv = output_is(output, "csv");
    const char separator = csv ? ',' : '\t';
    output_print(output, csv ? "time_s" : "# time_s");
    for (int32_t channel = 1; channel <= sound->channels; channel++)
        output_print(output, "%cchannel_%d", separator, channel);
    output_print(output, "\n");
    for (int64_t i = 0; i < sound->length; i++) {
        output_number(output, sound->origin + (double)i / sound->rate, TIME_DIGITS, separator);
        for (int32_t channel = 0; channel < sound->channels; channel++)
            output_number(output, value_at(sound, i * sound->channels + channel),
                          sound->offsets ? TIME_DIGITS : FLOAT_DIGITS,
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
