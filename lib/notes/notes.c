#include "notes/notes.h"

#include <stdlib.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "pipeline/batch.h"

static const char *const NOTE_NAMES[PH_NOTE_COLUMNS] = {"start_s", "end_s", "frequency_hz",
                                                        "amplitude"};
static const char *const CURVE_NAMES[PH_CURVE_COLUMNS] = {"note", "time_s", "frequency_hz",
                                                          "amplitude"};

typedef struct {
    ph_note note;
    size_t first_point;
} kept_note;

typedef struct {
    ph_note_sink sink;
    ph_transcriber *transcriber;
    kept_note *notes;
    ph_note_point *points;
    size_t count, capacity, point_count, point_capacity;
} collector;

static void keep(void *user, const ph_note *note)
{
    collector *into = user;
    const size_t points = into->sink.keeps_points ? note->count : 0;
    if (isnan(note->end))
        return;
    if (!ph_reserve(&into->notes, &into->capacity, into->count + 1, sizeof *into->notes) ||
        !ph_reserve(&into->points, &into->point_capacity, into->point_count + points + 1,
                    sizeof *into->points)) {
        into->sink.failed = true;
        return;
    }
    into->notes[into->count++] = (kept_note){*note, into->point_count};
    for (size_t i = 0; i < points; i++)
        into->points[into->point_count++] = note->points[i];
}

static int by_start(const void *first, const void *second)
{
    const ph_note *a = first, *b = second;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static void select_notes(collector *found, double range_db)
{
    float loudest = 0;
    for (size_t i = 0; i < found->count; i++)
        loudest = fmaxf(loudest, found->notes[i].note.peak);
    /* An option that is not given is NaN, and leaves nothing out. */
    const double faintest = loudest * pow(10, -range_db / 20);
    size_t kept = 0;
    for (size_t i = 0; i < found->count; i++)
        if (!(found->notes[i].note.peak < faintest))
            found->notes[kept++] = found->notes[i];
    found->count = kept;
    if (kept)
        qsort(found->notes, kept, sizeof *found->notes, by_start);
}

static void set_line(phast_table *table, int64_t line, const double *values)
{
    for (int column = 0; column < table->column_count; column++)
        table->columns[column][line] = values[column];
}

static phast_status tabulate_curves(phast_ctx *ctx, const collector *found, const phast_info *info,
                                    phast_table **curves)
{
    const phast_grid *grid = ph_transcriber_grid(found->transcriber);
    int64_t lines = 0;
    for (size_t i = 0; i < found->count; i++)
        lines += (int64_t)found->notes[i].note.count;
    const phast_status status =
        ph_table_create(ctx, info, CURVE_NAMES, PH_CURVE_COLUMNS, lines, curves);
    lines = 0;
    for (size_t i = 0; !status && i < found->count; i++) {
        const ph_note *note = &found->notes[i].note;
        const ph_note_point *points = found->points + found->notes[i].first_point;
        for (size_t j = 0; j < note->count; j++)
            set_line(*curves, lines++,
                     (double[]){(double)i, ph_grid_time(grid, (double)note->first + (double)j),
                                ph_grid_row_value(grid, points[j].row), points[j].amplitude});
    }
    return status;
}

static phast_status tabulate(phast_ctx *ctx, const collector *found, const phast_info *info,
                             phast_table **notes, phast_table **curves)
{
    phast_status status =
        ph_table_create(ctx, info, NOTE_NAMES, PH_NOTE_COLUMNS, (int64_t)found->count, notes);
    for (size_t i = 0; !status && i < found->count; i++) {
        double values[PH_NOTE_COLUMNS];
        ph_transcriber_describe(found->transcriber, &found->notes[i].note, values);
        set_line(*notes, (int64_t)i, values);
    }
    return status || !curves ? status : tabulate_curves(ctx, found, info, curves);
}

phast_status ph_notes_find(phast_ctx *ctx, const ph_plan *plan, phast_table **notes,
                           phast_table **curves)
{
    ph_plan evidence;
    phast_info info;
    collector found = {.sink = {keep, &found, .keeps_points = curves != NULL}};
    phast_status status =
        ph_transcriber_create(ctx, plan, &found.sink, &evidence, &found.transcriber);
    ph_batch batch = ph_batch_open(ctx, PH_PRODUCT_EVIDENCE, &evidence, status);
    while (!found.sink.failed && ph_batch_next(ctx, &batch))
        ph_transcriber_feed(found.transcriber, batch.frame);
    status = ph_batch_close(ctx, &batch, &info);
    if (!status) {
        ph_transcriber_end(found.transcriber, plan->signal.length);
        select_notes(&found, plan->opts.range_db);
        info = ph_transcriber_info(found.transcriber, &info);
        status =
            found.sink.failed ? PH_NO_MEMORY(ctx) : tabulate(ctx, &found, &info, notes, curves);
    }
    ph_transcriber_free(found.transcriber);
    ph_free(found.notes);
    ph_free(found.points);
    return status;
}

bool ph_are_notes(const phast_table *notes, const phast_table *curves)
{
    return notes->column_count == PH_NOTE_COLUMNS && !strcmp(*notes->names, *NOTE_NAMES) &&
           (!curves || !strcmp(*curves->names, *CURVE_NAMES));
}
