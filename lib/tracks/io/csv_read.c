/* Tracks from a table of points, whose rows and columns may come in any order. */
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "base/context.h"
#include "base/memory.h"
#include "tracks/io/formats.h"
#include "tracks/io/sheet.h"
#include "tracks/set/curves.h"
#include "tracks/set/edit.h"

enum { TIME, FREQUENCY, AMPLITUDE, PHASE, CURVES, TRACK = CURVES, PARENT, ORDER, FIELDS };
enum { ABSENT = -1 };

typedef struct {
    double values[CURVES];
    ph_track_label label;
    int64_t line;
} point;

typedef struct {
    int32_t unit;
    int width;
    int columns[FIELDS];
    point *points;
    size_t count, capacity;
    double *curves; /* room for one track's values, curve after curve */
} reading;

static phast_status at_line(phast_ctx *ctx, int64_t line, const char *fault)
{
    return PH_FAIL(ctx, PHAST_ERROR_FORMAT, "line %" PRId64 ": %s", line, fault);
}

static int field_named(const char *name, int32_t *unit)
{
    static const char *const names[FIELDS] = {
        [TIME] = "time_s", [AMPLITUDE] = "amplitude", [PHASE] = "phase_rad",
        [TRACK] = "track", [PARENT] = "parent",       [ORDER] = "order"};
    for (int field = 0; field < FIELDS; field++)
        if (names[field] && !strcasecmp(name, names[field]))
            return field;
    for (int32_t candidate = PHAST_UNIT_HERTZ; candidate <= PHAST_UNIT_RATIO; candidate++)
        if (!strcasecmp(name, ph_frequency_column(candidate))) {
            *unit = candidate;
            return FREQUENCY;
        }
    return ABSENT;
}

static phast_status read_header(phast_ctx *ctx, ph_sheet *sheet, reading *csv)
{
    const phast_status status = ph_sheet_advance(ctx, sheet);
    if (status)
        return status;
    csv->width = sheet->count;
    for (int field = 0; field < FIELDS; field++)
        csv->columns[field] = ABSENT;
    for (int column = 0; column < sheet->count; column++) {
        const int field = field_named(sheet->cells[column], &csv->unit);
        if (field == ABSENT)
            continue;
        if (csv->columns[field] != ABSENT)
            return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                           "line %" PRId64 ": '%s' repeats what column %d holds", sheet->line,
                           sheet->cells[column], csv->columns[field] + 1);
        csv->columns[field] = column;
    }
    if (csv->columns[TIME] == ABSENT || csv->columns[FREQUENCY] == ABSENT)
        return at_line(ctx, sheet->line ? sheet->line : 1,
                       "the header must name the columns time_s and frequency_hz (or "
                       "frequency_bpm, or ratio)");
    return PHAST_OK;
}

/* -1 if it cannot be an id. */
static int32_t as_id(double value)
{
    return value >= 0 && value <= INT32_MAX && value == floor(value) ? (int32_t)value : -1;
}

static phast_status read_point(phast_ctx *ctx, ph_sheet *sheet, const reading *csv, point *row)
{
    if (sheet->count > csv->width)
        return PH_FAIL(ctx, PHAST_ERROR_FORMAT,
                       "line %" PRId64 ": there are %d cells, but the header names %d", sheet->line,
                       sheet->count, csv->width);
    double values[FIELDS];
    for (int field = 0; field < FIELDS; field++) {
        const phast_status status =
            ph_sheet_number(ctx, sheet, csv->columns[field], &values[field]);
        if (status)
            return status;
    }
    const bool numbered = csv->columns[TRACK] != ABSENT;
    const int32_t parent = !numbered || isnan(values[PARENT]) ? 0 : as_id(values[PARENT]);
    *row = (point){{values[TIME], values[FREQUENCY], values[AMPLITUDE], values[PHASE]},
                   {numbered ? as_id(values[TRACK]) : 1, parent,
                    !parent || isnan(values[ORDER]) ? 1 : values[ORDER]},
                   sheet->line};
    const char *fault = isnan(values[TIME]) ? "the time is missing" : ph_label_fault(&row->label);
    return fault ? at_line(ctx, sheet->line, fault) : PHAST_OK;
}

static phast_status read_points(phast_ctx *ctx, ph_sheet *sheet, reading *csv)
{
    phast_status status = ph_sheet_advance(ctx, sheet);
    while (!status && sheet->count) {
        if (!ph_reserve(&csv->points, &csv->capacity, csv->count + 1, sizeof *csv->points))
            return PH_NO_MEMORY(ctx);
        status = read_point(ctx, sheet, csv, &csv->points[csv->count++]);
        if (!status)
            status = ph_sheet_advance(ctx, sheet);
    }
    return status;
}

static int by_track_and_time(const void *left, const void *right)
{
    const point *a = left;
    const point *b = right;
    if (a->label.id != b->label.id)
        return a->label.id < b->label.id ? -1 : 1;
    if (a->values[TIME] != b->values[TIME])
        return a->values[TIME] < b->values[TIME] ? -1 : 1;
    return (a->line > b->line) - (a->line < b->line);
}

/* A row that the user has put in has no phase, and then the others' are of no use. */
static ph_track_points gather(const reading *csv, const point *rows, size_t count)
{
    bool phased = true;
    for (size_t i = 0; i < count; i++) {
        for (size_t curve = 0; curve < CURVES; curve++)
            csv->curves[curve * count + i] = rows[i].values[curve];
        phased = phased && !isnan(rows[i].values[PHASE]);
    }
    return (ph_track_points){
        (int64_t)count, csv->curves + TIME * count, csv->curves + FREQUENCY * count,
        csv->columns[AMPLITUDE] == ABSENT ? NULL : csv->curves + AMPLITUDE * count,
        phased ? csv->curves + PHASE * count : NULL};
}

static phast_status add_track(phast_ctx *ctx, const reading *csv, const point *rows, size_t count,
                              phast_tracks *tracks)
{
    const ph_track_points points = gather(csv, rows, count);
    for (size_t i = 0; i < count; i++) {
        const char *fault = ph_point_fault(&points, (int64_t)i);
        if (fault)
            return at_line(ctx, rows[i].line, fault);
        if (rows[i].label.parent && rows[i].label.parent != rows->label.parent)
            return at_line(ctx, rows[i].line, "a track cannot change its parent");
    }
    if (count < 2) {
        ph_warn(&tracks->info, "a track of a single point has no length, and was left out");
        return PHAST_OK;
    }
    ph_track_label label = rows->label;
    if (csv->columns[TRACK] == ABSENT)
        label.id = tracks->count + 1;
    const phast_status status = ph_tracks_append_points(ctx, tracks, &label, &points);
    return status == PHAST_ERROR_ARGUMENT ? at_line(ctx, rows->line, ctx->message) : status;
}

/* Without track numbers, a missing frequency parts two tracks, as in a table of pitch. */
static bool is_rest(const reading *csv, size_t index)
{
    return csv->columns[TRACK] == ABSENT && isnan(csv->points[index].values[FREQUENCY]);
}

static phast_status add_tracks(phast_ctx *ctx, reading *csv, phast_tracks *tracks)
{
    if (!csv->count)
        return PHAST_OK;
    qsort(csv->points, csv->count, sizeof *csv->points, by_track_and_time);
    csv->curves = ph_alloc(csv->count, CURVES * sizeof *csv->curves);
    phast_status status = csv->curves ? PHAST_OK : PH_NO_MEMORY(ctx);
    for (size_t first = 0, end = 1; first < csv->count && !status; first = end++) {
        if (is_rest(csv, first))
            continue;
        const point *rows = csv->points + first;
        while (end < csv->count && csv->points[end].label.id == rows->label.id &&
               !is_rest(csv, end))
            end++;
        status = add_track(ctx, csv, rows, end - first, tracks);
        if (!status)
            status = ph_progress(ctx, (double)end / (double)csv->count);
    }
    return status;
}

phast_status ph_tracks_read_csv(phast_ctx *ctx, char *text, phast_tracks **tracks)
{
    ph_sheet sheet = ph_sheet_over(text);
    reading csv = {0};
    phast_status status = read_header(ctx, &sheet, &csv);
    if (!status)
        status = read_points(ctx, &sheet, &csv);
    if (!status)
        status = ph_tracks_create(ctx, NULL, csv.unit, NULL, tracks);
    if (!status)
        status = add_tracks(ctx, &csv, *tracks);
    ph_free(csv.points);
    ph_free(csv.curves);
    return status;
}
