/* A SigMF recording: NAME.sigmf-meta and NAME.sigmf-data, side by side or in a tar archive. */
#include <errno.h>
#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "input/formats.h"
#include "input/radio.h"

enum { TAR_BLOCK = 512, TAR_NAME_SIZE = 100, TAR_SIZE_AT = 124, TAR_TYPE_AT = 156 };
enum { TAR_MAGIC_AT = 257, LONGEST_METADATA = 1 << 28 };

typedef struct {
    int descriptor;
    int64_t start, end;
} Span;

static bool is_tar(const unsigned char *head)
{
    return starts(head + TAR_MAGIC_AT, "ustar") && strchr(" ", head[TAR_MAGIC_AT + 5]) &&
           memchr(head, 0, TAR_MAGIC_AT);
}

bool is_sigmf(const char *path, const unsigned char *head)
{
    return among(extension_of(path), "sigmf-meta sigmf-data") || is_tar(head);
}

static int64_t size_of(int descriptor)
{
    return lseek(descriptor, 0, SEEK_END);
}

/* NULL after a FAIL. */
static json_t *load_metadata(Span span)
{
    if (span.end - span.start > LONGEST_METADATA) {
        report_cause("the SigMF metadata is larger than the limit of %d MB",
                     LONGEST_METADATA >> 20);
        return NULL;
    }
    const size_t capacity = (size_t)larger(span.end - span.start, 0);
    char *text = allocate(capacity + 3, 1);
    const size_t size = (size_t)larger(read_fully(span.descriptor, text, capacity, span.start), 0);
    const size_t mark = starts((unsigned char *)text, "\xef\xbb\xbf") ? 3 : 0;
    json_error_t error;
    json_t *metadata = json_loadb(text + mark, size - mark, JSON_DECODE_INT_AS_REAL, &error);
    free(text);
    if (!metadata)
        report_cause("line %d of the SigMF metadata: %s", error.line, error.text);
    return metadata;
}

/* `*value` stays as it is if the key is absent. */
static bool take_number(const json_t *object, const char *key, double least, double most,
                        double *value)
{
    const json_t *field = json_object_get(object, key);
    if (!field || json_is_null(field))
        return true;
    *value = json_number_value(field);
    return (json_is_number(field) && *value >= least && *value <= most) ||
           FAIL("in the SigMF metadata, %s must be a number from %g to %g", key, least, most);
}

/* Later captures are read on as if they continued the first, which they may not. */
static bool check_captures(const json_t *captures, double centre)
{
    double first_lag = NAN;
    for (size_t i = 0; i < json_array_size(captures); i++) {
        const json_t *capture = json_array_get(captures, i);
        double start = 0, index = NAN, frequency = NAN, header = 0;
        if (!take_number(capture, "core:sample_start", 0, 0x1p63, &start) ||
            !take_number(capture, "core:global_index", 0, 0x1p64, &index) ||
            !take_number(capture, "core:frequency", -1e15, 1e15, &frequency) ||
            !take_number(capture, "core:header_bytes", 0, 0x1p53, &header))
            return false;
        if (i && header > 0)
            return FAIL("the recording has headers between its captures; save the samples alone");
        const double lag = isnan(index) ? 0 : index - start;
        first_lag = i ? first_lag : lag;
        const bool retuned = !isnan(frequency) && frequency != centre;
        if (retuned)
            report_warning(
                "the radio is retuned to %.12g Hz at sample %.0f, but all frequencies are "
                "given from the first capture's centre",
                frequency, start);
        else if (!isnan(index) && lag != first_lag)
            report_warning(
                "samples were lost before sample %.0f, and the times do not show the gap", start);
        else
            continue;
        break;
    }
    return true;
}

static bool open_samples(Reader *reader, const json_t *metadata, Span data)
{
    const json_t *global = json_object_get(metadata, "global");
    const json_t *captures = json_object_get(metadata, "captures");
    const json_t *first = json_array_get(captures, 0);
    const char *type = json_string_value(json_object_get(global, "core:datatype"));
    PcmLayout layout;
    if (!type)
        return FAIL("the SigMF metadata gives no core:datatype");
    if (!parse_sample_type(type, &layout))
        return FAIL("the SigMF metadata's core:datatype, '%.40s', is none that SigMF defines",
                    type);
    double channels = 1, header = 0, trailer = 0, rate = NAN, centre = NAN;
    if (!take_number(global, "core:sample_rate", 1e-9, 1e12, &rate) ||
        !take_number(global, "core:num_channels", 1, MAX_CHANNELS, &channels) ||
        !take_number(global, "core:trailing_bytes", 0, 0x1p53, &trailer) ||
        !take_number(first, "core:header_bytes", 0, 0x1p53, &header) ||
        !take_number(first, "core:frequency", -1e15, 1e15, &centre) ||
        !check_captures(captures, centre))
        return false;
    layout.channels = (int32_t)channels;
    layout.offset = data.start + (int64_t)header;
    open_raw_span(reader, data.descriptor, &layout, data.end - (int64_t)trailer);
    reader->rate = rate;
    reader->centre = centre;
    return true;
}

/* In octal, or for a large member in binary after a marked byte. */
static int64_t member_size(const unsigned char *header)
{
    char octal[13] = "";
    memcpy(octal, header + TAR_SIZE_AT, sizeof octal - 1);
    return header[TAR_SIZE_AT] & 0x80 ? (int64_t)unsigned_at(header + TAR_SIZE_AT + 5, 7, true)
                                      : larger(strtoll(octal, NULL, 8), 0);
}

/* An extended header gives the next member's name or size, where they do not fit their fields. */
static void read_extended(Span span, char type, char *name, size_t name_size, int64_t *size)
{
    char text[2 * TAR_BLOCK] = "";
    read_fully(span.descriptor, text, (size_t)smaller(span.end - span.start, sizeof text - 1),
               span.start);
    const char *path = strstr(text, " path="), *digits = strstr(text, " size=");
    if (type == 'L')
        append(name, name_size, "%s", text);
    else if (path)
        append(name, name_size, "%.*s", (int)strcspn(path + 6, "\n"), path + 6);
    if (digits && type != 'L')
        *size = smaller(strtoll(digits + 6, NULL, 10), INT64_MAX / 4);
}

static bool find_members(int descriptor, Span *metadata, Span *data)
{
    const int64_t end = size_of(descriptor);
    unsigned char header[TAR_BLOCK];
    char name[2 * TAR_BLOCK] = "";
    int64_t size = -1, recordings = 0;
    for (int64_t at = 0; at < end && read_fully(descriptor, header, TAR_BLOCK, at) == TAR_BLOCK &&
                         is_tar(header);) {
        size = size < 0 ? member_size(header) : size;
        const Span span = {descriptor, at + TAR_BLOCK, smaller(at + TAR_BLOCK + size, end)};
        at = span.start + (size + TAR_BLOCK - 1) / TAR_BLOCK * TAR_BLOCK;
        if (!*name)
            append(name, sizeof name, "%.*s", TAR_NAME_SIZE, (const char *)header);
        const char type = (char)header[TAR_TYPE_AT];
        /* macOS adds a file of attributes, ._NAME, beside each. */
        const bool counts = strchr("0", type) && strncmp(base_name(name), "._", 2) != 0;
        if (counts && among(extension_of(name), "sigmf-meta"))
            *metadata = span;
        if (counts && among(extension_of(name), "sigmf-data")) {
            *data = span;
            recordings++;
            if (span.end - span.start < size)
                report_warning("the archive is truncated; using the samples that are there");
        }
        *name = '\0';
        size = -1;
        if (type == 'x' || type == 'L')
            read_extended(span, type, name, sizeof name, &size);
    }
    if (recordings > 1)
        return FAIL("the archive holds %" PRId64 " recordings; unpack it with tar, and name one",
                    recordings);
    return (recordings && metadata->start) ||
           FAIL("this is a tar archive with no SigMF recording in it; unpack it, and name a file");
}

static bool open_archive(Reader *reader, int descriptor)
{
    Span text = {0}, data = {0};
    json_t *metadata = find_members(descriptor, &text, &data) ? load_metadata(text) : NULL;
    const bool ok = metadata && open_samples(reader, metadata, data);
    json_decref(metadata);
    return ok;
}

/* Replaces `*file` by the one at `path`, and frees that. */
static bool switch_to(FILE **file, char *path, const char *what)
{
    FILE *next = fopen(path, "rb");
    if (next) {
        (void)fclose(*file);
        *file = next;
    } else {
        report_cause("cannot open its %s, %s: %s", what, path, strerror(errno));
    }
    free(path);
    return next;
}

static Span whole(FILE *file)
{
    return (Span){fileno(file), 0, size_of(fileno(file))};
}

bool sigmf_open(Reader *reader, FILE **file, const char *path)
{
    if (!among(extension_of(path), "sigmf-meta sigmf-data"))
        return open_archive(reader, fileno(*file));
    const int stem = (int)(extension_of(path) - path), folder = (int)(base_name(path) - path);
    if (among(extension_of(path), "sigmf-data") &&
        !switch_to(file, formatted("%.*ssigmf-meta", stem, path), "metadata"))
        return false;
    json_t *metadata = load_metadata(whole(*file));
    if (!metadata)
        return false;
    const char *dataset =
        json_string_value(json_object_get(json_object_get(metadata, "global"), "core:dataset"));
    char *samples = dataset ? formatted("%.*s%s", folder, path, base_name(dataset))
                            : formatted("%.*ssigmf-data", stem, path);
    const bool ok =
        switch_to(file, samples, "samples") && open_samples(reader, metadata, whole(*file));
    json_decref(metadata);
    return ok;
}
