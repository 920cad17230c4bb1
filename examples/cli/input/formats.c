#include "input/formats.h"

#include <ph_csv.h>
#include <string.h>

static const char FROM_MATLAB[] = "save the signal with audiowrite or writematrix, or in Python "
                                  "with scipy.io.loadmat and numpy.save";
static const char FROM_HDF5[] = "save the signal as .npy, in Python with h5py and numpy.save";
static const char FROM_EDF[] = "save a channel as .npy, in Python with pyedflib or mne and "
                               "numpy.save, and give its rate with --rate HZ";

static bool refuse(const char *name, const char *remedy, const char *path)
{
    if (remedy)
        return FAIL("this is %s, which phast cannot read: %s", name, remedy);
    return FAIL("this is %s, which phast cannot read; convert it with: ffmpeg -i '%s' sound.wav",
                name, path);
}

bool looks_like_text(const unsigned char *head, size_t size)
{
    return !starts(head, "NIST") && !starts(head, "RIFF") && !starts(head, ".snd") &&
           ph_csv_is_text(head, size);
}

/* Its header is one line of text: the version, and further on the start as dd.mm.yyhh.mm.ss. */
static bool is_edf(const unsigned char *head)
{
    enum { START_AT = 168, START_SIZE = 16 };
    char start[START_SIZE + 1] = "";
    memcpy(start, head + START_AT, START_SIZE);
    return starts(head, "0       ") && !memchr(head, '\n', START_AT) &&
           strspn(start, "0123456789.:") == START_SIZE;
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
        {0, "MAC \x96", "a Monkey's Audio file", NULL},
        {0, "DSD \x1c", "a DSF file", NULL},
        {8, "AVI ", "an AVI file", NULL},
        {0, ".SoX", "SoX's own format", "have sox write WAV, with -t wav"},
        {0, "PK\3\4", "a ZIP archive",
         "unzip it and name a file in it; from .xlsx or .npz, save the signal as .csv or .npy"},
        {0, "\xd0\xcf\x11\xe0", "an Excel file", "save the signal as .csv"},
        {0, "\x89HDF", "an HDF5 file", FROM_HDF5},
        {0, "TDSm\x0e", "a TDMS file", "save the signal as .csv or .npy"},
        {0, "CDF\1", "a NetCDF file", "save the signal as .csv or .npy"},
        {0, "CDF\2", "a NetCDF file", "save the signal as .csv or .npy"},
        {0, "PAR1\x15", "a Parquet file", "save the signal as .csv or .npy"},
        {0, "\x1f\x8b", "compressed with gzip", "pipe it through zcat"},
        {0, "\xfd\x37zXZ", "compressed with xz", "pipe it through xzcat"},
        {0, "\x28\xb5\x2f\xfd", "compressed with zstd", "pipe it through zstdcat"},
        {4, "1AY&SY", "compressed with bzip2", "pipe it through bzcat"},
        {0, "\377BIOSEMI", "a BDF file", FROM_EDF},
        {0, "\x89PNG", "a picture", "the input is a sound or a table, and -o names the output"},
    };
    for (int i = 0; i < COUNT_OF(formats); i++)
        if (size >= formats[i].offset + strlen(formats[i].magic) &&
            starts(head + formats[i].offset, formats[i].magic))
            return refuse(formats[i].name, formats[i].remedy, path);
    return !is_edf(head) || refuse("an EDF file", FROM_EDF, path);
}

/* The size of the ID3 tag that `head` starts with, or 0. */
static int64_t tag_size(const unsigned char *head)
{
    int64_t size = 0;
    for (int i = 6; i < 10; i++)
        size = size << 7 | (head[i] & 127);
    return starts(head, "ID3") ? 10 + size : 0;
}

static bool check_flac(const unsigned char *stream, const char *path)
{
    const int bits = (int)(unsigned_at(stream + 20, 2, true) >> 4 & 31) + 1;
    return bits == 8 || bits == 16 || bits == 24 ||
           FAIL("this is FLAC of %d bits, which phast cannot read; convert it with ffmpeg, or: "
                "flac -d '%s' -o sound.wav",
                bits, path);
}

/* A version 4 file has no signature, but starts with a matrix: a type, two sizes and a name. */
static bool is_matlab_4(const unsigned char *head)
{
    const uint64_t name_size = unsigned_at(head + 16, 4, false);
    return unsigned_at(head, 4, false) < 60 && unsigned_at(head + 12, 4, false) < 2 &&
           name_size > 1 && name_size == strnlen((const char *)head + 20, 64) + 1;
}

/* A WAV's codec is given in its first chunk, as a rule. */
static bool check_wave_codec(const unsigned char *head, const char *path)
{
    const unsigned tag = (unsigned)unsigned_at(head + 20, 2, false);
    if (!starts(head + 8, "WAVEfmt ") || tag <= 3 || tag == 0xfffe)
        return true;
    char name[64] = "";
    append(name, sizeof name, "a WAV file that is compressed with codec 0x%04x", tag);
    return refuse(name, NULL, path);
}

bool check_known_variants(int descriptor, const char *path)
{
    unsigned char head[SNIFF_SIZE] = {0};
    read_fully(descriptor, head, sizeof head, 0);
    read_fully(descriptor, head, sizeof head, tag_size(head));
    if (!check_readable(head, sizeof head, path) || !check_wave_codec(head, path))
        return false;
    if (starts(head, "fLaC") && head[7])
        return check_flac(head, path);
    if (starts(head, "OggS") && starts(head + 28, "\177FLAC"))
        return refuse("FLAC in an Ogg file", NULL, path);
    if (starts(head, "OggS") &&
        (starts(head + 28, "Speex") || starts(head + 29, "theora") || starts(head + 28, "fishead")))
        return refuse("an Ogg file of Speex or video", NULL, path);
    if (starts(head, "MATLAB 7.3"))
        return refuse("a MATLAB .mat file of version 7.3 (HDF5)", FROM_HDF5, path);
    if (starts(head, "MATLAB") || is_matlab_4(head))
        return refuse("a MATLAB .mat file", FROM_MATLAB, path);
    /* HDF5 may start after a block of its user's, whose size is a power of two. */
    for (int64_t at = SNIFF_SIZE; read_fully(descriptor, head, 4, at) == 4; at *= 2)
        if (starts(head, "\x89HDF"))
            return refuse("an HDF5 file", FROM_HDF5, path);
    return true;
}

bool check_matlab_variables(int descriptor, int64_t size, double rate)
{
    enum { HEADER_SIZE = 128, SHAPE_AT = 32, MATRIX = 14, COMPRESSED = 15 };
    unsigned char bytes[SHAPE_AT + 8];
    const bool big_endian = read_fully(descriptor, bytes, 1, HEADER_SIZE - 2) == 1 && *bytes == 'M';
    int count = 0;
    bool has_rate = false, is_tall = false;
    for (int64_t at = HEADER_SIZE;
         at < size && read_fully(descriptor, bytes, sizeof bytes, at) == sizeof bytes; count++) {
        const uint64_t type = unsigned_at(bytes, 4, big_endian);
        if (type != MATRIX && type != COMPRESSED)
            break;
        const uint64_t rows = unsigned_at(bytes + SHAPE_AT, 4, big_endian);
        const uint64_t columns = unsigned_at(bytes + SHAPE_AT + 4, 4, big_endian);
        has_rate |= !count && rows == 1 && columns == 1;
        is_tall = rows > columns;
        at += 8 + (int64_t)unsigned_at(bytes + 4, 4, big_endian);
    }
    if (count > 1 + has_rate)
        return refuse("a MATLAB .mat file with several variables", FROM_MATLAB, NULL);
    if (is_tall) /* libsndfile would make a channel of each sample */
        return refuse("a MATLAB .mat file whose signal runs down a column", FROM_MATLAB, NULL);
    return has_rate || rate > 0 ||
           FAIL("the file does not say its sample rate; give it with --rate HZ");
}
