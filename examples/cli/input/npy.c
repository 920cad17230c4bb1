/* A .npy array: one signal, channels, or a table with a column of times. */
#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "input/clock.h"
#include "input/columns.h"
#include "input/pcm.h"

enum { LONGEST_HEADER = 1 << 16, BLOCK_VALUES = 1 << 13, SURVEYED_ROWS = 2000 };

/* What follows `'key':` in the header's dictionary, or "". */
static const char *value_of(const char *header, const char *key)
{
    const char *found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

static bool read_type(const char *header, PcmLayout *layout)
{
    const char *type = value_of(header, "descr");
    if (*type == '[')
        return FAIL("the array has named fields; save one of them");
    if (!*type || !strchr("<>|=", *type) || !type[1])
        return FAIL("the .npy header is damaged: it gives no type");
    layout->is_complex = type[1] == 'c';
    const long size = strtol(type + 2, NULL, 10) / (layout->is_complex ? 2 : 1);
    if (!strchr("iufbc", type[1]) || (size != 1 && size != 2 && size != 4 && size != 8) ||
        (strchr("fc", type[1]) && size == 1))
        return FAIL("the array's type is %.*s; save it as float32, float64, complex64, complex128 "
                    "or integers",
                    (int)smaller((int64_t)strcspn(type, "'\""), 16), type);
    layout->kind = (char)(type[1] == 'b' ? 'u' : layout->is_complex ? 'f' : type[1]);
    layout->size = (int)size;
    layout->big_endian = *type == '>';
    return true;
}

/* Axes of one element are dropped, and of two that remain the longer is time. */
static bool read_shape(const char *header, PcmLayout *layout)
{
    const char *at = value_of(header, "shape");
    int64_t sizes[2] = {1, 1};
    if (*at++ != '(')
        return FAIL("the .npy header is damaged: it gives no shape");
    for (int rank = 0; at += strspn(at, ", L"), *at != ')';) {
        char *end;
        const long long size = strtoll(at, &end, 10);
        if (end == at || size < 0 || size > INT64_MAX / 8 / MAX_CHANNELS)
            return FAIL("the .npy header is damaged: its shape is impossible");
        if (size == 0)
            return FAIL("the input has no samples");
        if (size > 1 && rank == 2)
            return FAIL("the array has more than two axes; save samples, or samples by channels");
        if (size > 1)
            sizes[rank++] = size;
        at = end;
    }
    const int time_axis = sizes[1] > sizes[0];
    if (sizes[!time_axis] > MAX_CHANNELS)
        return FAIL("the array is %" PRId64 " by %" PRId64 ", and there can be at most %d channels",
                    sizes[0], sizes[1], MAX_CHANNELS);
    const bool fortran_order = *value_of(header, "fortran_order") == 'T';
    layout->length = sizes[time_axis];
    layout->channels = (int32_t)sizes[!time_axis];
    layout->plane_length = fortran_order != time_axis ? layout->length : 0;
    return true;
}

static bool read_header(int descriptor, PcmLayout *layout)
{
    unsigned char prefix[12] = {0};
    if (read_fully(descriptor, prefix, sizeof prefix, 0) < (int64_t)sizeof prefix)
        return FAIL("the .npy header is cut short");
    if (prefix[6] < 1 || prefix[6] > 3)
        return FAIL("the .npy file has version %d, and phast reads 1 to 3", prefix[6]);
    const int field_size = prefix[6] == 1 ? 2 : 4;
    const int64_t size = (int64_t)unsigned_at(prefix + 8, field_size, false);
    if (size > LONGEST_HEADER)
        return FAIL("the .npy header is damaged: it is too long");
    char *header = allocate((size_t)size + 1, 1);
    layout->offset = 8 + field_size + size;
    const bool ok = (read_fully(descriptor, header, (size_t)size, 8 + field_size) == size ||
                     FAIL("the .npy header is cut short")) &&
                    read_type(header, layout) && read_shape(header, layout);
    free(header);
    return ok;
}

static bool fit_to_file(PcmLayout *layout, int64_t size)
{
    const int64_t values =
        larger(size - layout->offset, 0) / layout->size / (layout->is_complex ? 2 : 1);
    const int64_t there = layout->plane_length
                              ? values - (layout->channels - 1) * layout->plane_length
                              : values / layout->channels;
    if (there <= 0)
        return FAIL("the array is truncated, and no whole sample is left");
    if (there < layout->length)
        report_warning("the array is truncated; using the %" PRId64 " samples that are there",
                       there);
    layout->length = smaller(layout->length, there);
    return true;
}

/* One column of an array, or a few that lie side by side. */
typedef struct {
    Reader all;
    int column, width;
    double block[BLOCK_VALUES];
} Picker;

static Picker *picker_open(int descriptor, const PcmLayout *layout, int column)
{
    Picker *picker = allocate(1, sizeof *picker);
    pcm_open(&picker->all, descriptor, layout);
    picker->column = column;
    return picker;
}

static int64_t picker_fill(Picker *picker, int64_t capacity)
{
    return picker->all.read(picker->all.state, picker->block,
                            smaller(capacity, BLOCK_VALUES / picker->all.channels));
}

static int64_t read_picked(void *state, double *samples, int64_t capacity)
{
    Picker *picker = state;
    int64_t total = 0, count = 0;
    for (; total < capacity && (count = picker_fill(picker, capacity - total)) > 0; total += count)
        for (int64_t i = 0; i < count; i++)
            memcpy(samples + (total + i) * picker->width,
                   picker->block + i * picker->all.channels + picker->column,
                   (size_t)picker->width * sizeof *samples);
    return count < 0 ? -1 : total;
}

static void close_picker(void *state)
{
    Picker *picker = state;
    picker->all.close(picker->all.state);
    free(picker);
}

static Column *survey_columns(int descriptor, const PcmLayout *layout)
{
    Column *columns = allocate((size_t)layout->channels, sizeof *columns);
    Picker *picker = picker_open(descriptor, layout, 0);
    int64_t count;
    for (int64_t seen = 0; seen < SURVEYED_ROWS && (count = picker_fill(picker, SURVEYED_ROWS)) > 0;
         seen += count)
        for (int64_t i = 0; i < count * layout->channels; i++)
            column_see(&columns[i % layout->channels], picker->block[i]);
    for (int32_t i = 0; i < layout->channels; i++)
        columns[i].numeric = true;
    close_picker(picker);
    return columns;
}

static bool read_times(Reader *reader, int descriptor, const PcmLayout *layout,
                       const Choice *choice)
{
    const int column = choice->time;
    Picker *picker = picker_open(descriptor, layout, column);
    Clock *clock = allocate(1, sizeof *clock);
    int64_t count = 0;
    bool ok = true;
    while (ok && (count = picker_fill(picker, BLOCK_VALUES)) > 0) {
        for (int64_t i = 0; ok && i < count; i++) {
            const double time = picker->block[i * layout->channels + column];
            ok = isfinite(time) ||
                 FAIL("row %" PRId64 ": the time is not finite", clock->times.count);
            clock_add(clock, (Number){.value = time, .digits = DBL_DECIMAL_DIG},
                      clock->times.count);
        }
    }
    ok = ok && count == 0 && clock_rate(clock, choice->time_unit, "row", &reader->rate);
    reader->origin = choice->dates ? 0 : clock->first;
    free(clock);
    close_picker(picker);
    return ok;
}

static bool open_column(Reader *reader, int descriptor, const PcmLayout *layout,
                        const Column *columns, const InputSettings *settings)
{
    Choice choice;
    if (!choose_columns(columns, layout->channels, settings, &choice))
        return false;
    Picker *picker = picker_open(descriptor, layout, choice.value);
    *reader = picker->all;
    reader->rate = NAN;
    reader->channels = picker->width = choice.width;
    reader->read = read_picked;
    reader->close = close_picker;
    reader->state = picker;
    return choice.time == NO_COLUMN || read_times(reader, descriptor, layout, &choice);
}

bool npy_open(Reader *reader, int descriptor, int64_t size, const InputSettings *settings)
{
    PcmLayout layout = {0};
    if (!read_header(descriptor, &layout) || !fit_to_file(&layout, size))
        return false;
    if (layout.is_complex) {
        pcm_open(reader, descriptor, &layout);
        return (!settings->column && !settings->time_column) ||
               FAIL(
                   "a complex array has no columns of times and values; --channel picks a channel");
    }
    Column *columns = survey_columns(descriptor, &layout);
    const bool is_table =
        settings->column || settings->time_column ||
        (layout.channels > (settings->iq ? 2 : 1) && columns[0].rises == columns[0].count - 1);
    bool ok = true;
    if (is_table)
        ok = open_column(reader, descriptor, &layout, columns, settings);
    else
        pcm_open(reader, descriptor, &layout);
    free(columns);
    return ok;
}
