/* Tracks to JSON, one a line, with every number exact. */
#include <inttypes.h>

#include "base/context.h"
#include "base/memory.h"
#include "tracks/io/formats.h"

/* The longest double and its comma, and a track without its arrays. */
enum { NUMBER_BYTES = 25, TRACK_BYTES = 480 };

static void add_field(ph_text *text, const char *name, double value)
{
    ph_text_add(text, ", \"%s\": ", name);
    ph_text_add_number(text, value);
}

static void add_array(ph_text *text, const char *name, const double *values, int64_t count)
{
    ph_text_add(text, ", \"%s\": [", name);
    for (int64_t i = 0; i < count; i++) {
        char digits[PH_CSV_NUMBER_SIZE];
        ph_text_add(text, "%s%c", ph_csv_format_number(values[i], PH_CSV_EXACT_DIGITS, digits),
                    i + 1 < count ? ',' : ']');
    }
}

static void add_spline(ph_text *text, const char *name, const ph_spline *spline)
{
    ph_text_add(text, ", \"%s\": {\"degree\": %" PRId32, name, spline->degree);
    add_array(text, "knots", spline->knots, spline->count + spline->degree + 1);
    add_array(text, "coefficients", spline->coefficients, spline->count);
    ph_text_add(text, "}");
}

static void add_track(ph_text *text, const ph_track *track)
{
    ph_text_add(text, "{\"id\": %" PRId32 ", \"parent\": %" PRId32, track->id, track->parent);
    add_field(text, "order", track->order);
    add_field(text, "start", track->start);
    add_field(text, "end", track->end);
    if (track->silent)
        ph_text_add(text, ", \"sounds\": false");
    add_spline(text, "phase", &track->phase);
    add_spline(text, "amplitude", &track->amplitude);
    if (track->snr_db.knots) {
        add_spline(text, "snr_db", &track->snr_db);
        add_spline(text, "frequency_sd", &track->frequency_sd);
    }
    ph_text_add(text, "}");
}

static void add_grid(ph_text *text, const phast_grid *grid)
{
    ph_text_add(text, "{\"scale\": \"%s\"", ph_scale_name(grid->scale));
    add_field(text, "rows", grid->rows);
    add_field(text, "first_row", grid->first_row);
    add_field(text, "row_step", grid->row_step);
    add_field(text, "frames", (double)grid->frames);
    add_field(text, "start", grid->start);
    add_field(text, "hop", grid->hop);
    ph_text_add(text, "}");
}

/* The oldest version whose readers would play the set as we do. */
static int least_version(const phast_tracks *tracks)
{
    bool needs_second = tracks->is_complex;
    for (int32_t i = 0; i < tracks->count; i++)
        needs_second |= tracks->items[i].silent;
    return needs_second ? 2 : 1;
}

static void add_head(ph_text *text, const phast_tracks *tracks, const char *const *warnings)
{
    ph_text_add(text, "{\"format\": \"%s\", \"version\": %d, \"unit\": \"%s\",%s\n\"info\": ",
                PH_TRACKS_FORMAT, least_version(tracks), ph_unit_name(tracks->unit),
                tracks->is_complex ? " \"complex\": true," : "");
    ph_info_to_json(&tracks->info, warnings, text);
    ph_text_add(text, ",\n\"grid\": ");
    if (tracks->has_grid)
        add_grid(text, &tracks->grid);
    else
        ph_text_add(text, "null");
    ph_text_add(text, ",\n\"tracks\": [");
}

/* A bound, since formatting numbers is too slow to do twice. */
static size_t room_for(const phast_tracks *tracks, const char *const *warnings)
{
    ph_text head = ph_text_over(NULL, 0);
    add_head(&head, tracks, warnings);
    size_t room = head.length + TRACK_BYTES;
    for (int32_t i = 0; i < tracks->count; i++) {
        const ph_track *track = &tracks->items[i];
        const int64_t numbers =
            2 * (track->phase.count + track->amplitude.count + track->snr_db.count +
                 track->frequency_sd.count + 2 * PH_MAX_ORDER);
        room += TRACK_BYTES + NUMBER_BYTES * (size_t)numbers;
    }
    return room;
}

phast_status ph_tracks_write_json(phast_ctx *ctx, const phast_tracks *tracks,
                                  const char *const *warnings, char **json)
{
    const size_t room = room_for(tracks, warnings);
    *json = ph_alloc(room, 1);
    if (!*json)
        return PH_NO_MEMORY(ctx);
    ph_text text = ph_text_over(*json, room);
    add_head(&text, tracks, warnings);
    phast_status status = PHAST_OK;
    for (int32_t i = 0; i < tracks->count && !status; i++) {
        ph_text_add(&text, "%s\n", i ? "," : "");
        add_track(&text, &tracks->items[i]);
        status = ph_progress(ctx, (i + 1.0) / tracks->count);
    }
    ph_text_add(&text, "\n]}\n");
    if (!status && text.length > PH_MAX_TRACKS_BYTES)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                       "the JSON would pass the %d MB that can be read back; save fewer tracks",
                       PH_MAX_TRACKS_BYTES >> 20);
    return status;
}
