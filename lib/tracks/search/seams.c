#include "tracks/search/seams.h"

#include "base/context.h"
#include "base/memory.h"
#include "base/tasks.h"
#include "spline/splice.h"
#include "tracks/fit/tuning.h"
#include "tracks/ridges/assignment.h"

static ph_open_end end_at(const ph_track *track, double time)
{
    return (ph_open_end){track->id,
                         track->parent,
                         track->order,
                         ph_spline_value(&track->phase, 0, time),
                         ph_spline_value(&track->phase, 1, time),
                         ph_spline_value(&track->amplitude, 0, time)};
}

/* Below 0 if they may be the same track. */
static double mismatch(ph_matching matching, const ph_open_end *a, const ph_open_end *b,
                       double frame)
{
    if (matching == PH_MATCH_LABELS)
        return a->parent == b->parent && a->order == b->order ? -1 : 0;
    const double detuning = (a->frequency - b->frequency) * frame / ph_frequency_tolerance;
    if (!(fabs(detuning) < 1))
        return 0;
    const double lead = matching == PH_MATCH_WAVES ? a->phase - b->phase : 0;
    const double difference =
        hypot(a->amplitude - b->amplitude * cos(lead), b->amplitude * sin(lead));
    const double size = ph_wave_tolerance * fmax(a->amplitude, b->amplitude);
    return hypot(detuning, size > 0 ? difference / size : 0) - 1;
}

/* For each track, the open end that it goes on from, or -1. For ph_free. */
static int64_t *match(const ph_seams *seams, const ph_window *window, const phast_tracks *tracks)
{
    const size_t size = (size_t)tracks->count > seams->count ? (size_t)tracks->count : seams->count;
    int64_t *chosen = ph_alloc(size, sizeof *chosen);
    ph_pairing *pairings = NULL;
    size_t count = 0;
    size_t capacity = 0;
    bool ok = chosen != NULL;
    for (int32_t i = 0; ok && i < tracks->count; i++) {
        const ph_track *track = &tracks->items[i];
        if (!(track->start < window->own_start && track->end > window->own_start))
            continue;
        const ph_open_end own = end_at(track, window->own_start);
        for (size_t k = 0; ok && k < seams->count; k++) {
            const double cost =
                mismatch(seams->matching, &own, &seams->ends[k], window->opts->time_scale);
            if (cost < 0 && (ok = ph_reserve(&pairings, &capacity, count + 1, sizeof *pairings)))
                pairings[count++] = (ph_pairing){i, (int64_t)k, cost};
        }
    }
    ok = ok && ph_assign(pairings, count, (int64_t)size, chosen);
    ph_free(pairings);
    if (!ok)
        ph_free(chosen);
    return ok ? chosen : NULL;
}

/* The first coefficients of a spline with repeated end knots set its value and its slope there. */
static void go_on_from(const ph_open_end *end, ph_matching matching, ph_track *piece)
{
    ph_spline *phase = &piece->phase;
    const double lead = end->phase - phase->coefficients[0];
    ph_spline_add_line(
        phase, matching == PH_MATCH_FREQUENCIES ? lead : lead - remainder(lead, 2 * M_PI), 0, 0);
    phase->coefficients[0] = end->phase;
    phase->coefficients[1] = end->phase + end->frequency *
                                              (phase->knots[phase->degree + 1] - piece->start) /
                                              phase->degree;
    piece->amplitude.coefficients[0] = end->amplitude;
    piece->id = end->id;
}

static phast_status add_fade(phast_ctx *ctx, const ph_open_end *end, const ph_window *window,
                             phast_tracks *pieces)
{
    const double length = ph_fade_frames * window->opts->time_scale;
    ph_track fade = {.id = end->id,
                     .parent = end->parent,
                     .order = end->order,
                     .start = window->own_start,
                     .end = window->own_start + length};
    if (!ph_spline_uniform(&fade.phase, 1, fade.start, fade.end, 1) ||
        !ph_spline_uniform(&fade.amplitude, 1, fade.start, fade.end, 1)) {
        ph_track_free(&fade);
        return PH_NO_MEMORY(ctx);
    }
    ph_spline_add_line(&fade.phase, end->phase, end->frequency, fade.start);
    fade.amplitude.coefficients[0] = end->amplitude;
    return ph_tracks_append(ctx, pieces, &fade);
}

/* `end` is the open end that it goes on from, or NULL. */
static phast_status add_piece(phast_ctx *ctx, ph_seams *seams, const ph_window *window,
                              const ph_track *track, const ph_open_end *end, phast_tracks *pieces)
{
    const double frame = window->opts->time_scale;
    const double least = ph_seam_frames * frame;
    if (track->start > window->own_end - least && track->end > window->own_end)
        return PHAST_OK;
    const bool cut = end || track->start < window->own_start - 2 * least;
    if (!end && track->end <= window->own_start + (cut ? least : 0))
        return PHAST_OK;
    const double start = cut ? window->own_start : track->start;
    const double bend = cut ? start + (end ? ph_blend_frames : ph_fade_frames) * frame : NAN;
    ph_track piece;
    if (cut || track->end > window->own_end
            ? !ph_track_cut(track, start, fmin(track->end, window->own_end), bend, &piece)
            : !ph_track_copy(track, &piece))
        return PH_NO_MEMORY(ctx);
    if (end)
        go_on_from(end, seams->matching, &piece);
    else
        piece.id = ++seams->last_id;
    if (cut && !end)
        piece.amplitude.coefficients[0] = 0;
    return ph_tracks_append(ctx, pieces, &piece);
}

static bool note_open_ends(ph_seams *seams, const ph_window *window, const phast_tracks *pieces,
                           int32_t first)
{
    seams->count = 0;
    for (int32_t i = first; i < pieces->count; i++) {
        if (pieces->items[i].end != window->own_end)
            continue;
        if (!ph_reserve(&seams->ends, &seams->capacity, seams->count + 1, sizeof *seams->ends))
            return false;
        seams->ends[seams->count++] = end_at(&pieces->items[i], window->own_end);
    }
    return true;
}

/* Cuts a track to its longest stretch from 0 to `highest` radians a second, or empties it. */
static bool confine(ph_track *track, double highest)
{
    enum { LOOKS_PER_KNOT = 32 };
    const int64_t looks = LOOKS_PER_KNOT * track->phase.count;
    const double step = (track->end - track->start) / (double)looks;
    double low = fmin(ph_spline_value(&track->phase, 1, track->start),
                      ph_spline_value(&track->phase, 1, track->end));
    double high = fmax(ph_spline_value(&track->phase, 1, track->start),
                       ph_spline_value(&track->phase, 1, track->end));
    ph_spline_widen_slopes(&track->phase, &low, &high);
    int64_t length = low >= 0 && high <= highest ? looks + 1 : 0, last = 0;
    for (int64_t i = 0, run = 0; length <= looks && i <= looks; i++) {
        const double slope = ph_spline_value(&track->phase, 1, track->start + (double)i * step);
        run = slope >= 0 && slope <= highest ? run + 1 : 0;
        if (run > length)
            length = run, last = i;
    }
    if (length > looks)
        return true;
    const double end = last < looks ? track->start + (double)last * step : track->end;
    const double start = track->start + (double)(last + 1 - length) * step;
    ph_track part = {0};
    const bool ok = length < LOOKS_PER_KNOT || ph_track_cut(track, start, end, NAN, &part);
    ph_track_free(track);
    *track = part;
    return ok;
}

phast_status ph_seams_add(phast_ctx *ctx, ph_seams *seams, const ph_window *window,
                          phast_tracks *tracks, phast_tracks *pieces)
{
    /* A real signal has no frequency below 0 Hz or above half the rate, but a click can be fitted
     * with any. */
    bool ok = true;
    int32_t kept = 0;
    const ph_range inside = ph_signal_interior(window->signal, window->time_origin);
    for (ph_track *track = tracks->items; track < tracks->items + tracks->count; track++) {
        ok &= ph_opts_are_complex(window->opts) || confine(track, M_PI * window->rate);
        if (track->phase.count && seams->matching != PH_MATCH_LABELS)
            ok &= ph_track_fade(track, window->opts->time_scale, window->rate, inside.low,
                                inside.high);
        if (track->phase.count)
            tracks->items[kept++] = *track;
    }
    tracks->count = kept;
    if (!ok)
        return PH_NO_MEMORY(ctx);
    if (seams->last_id > INT32_MAX - tracks->count)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT, "no track numbers are left; reset the stream");
    const int32_t first = pieces->count;
    int64_t *chosen = match(seams, window, tracks);
    phast_status status = chosen ? PHAST_OK : PH_NO_MEMORY(ctx);
    for (int32_t i = 0; !status && i < tracks->count; i++) {
        ph_open_end *end = chosen[i] < 0 ? NULL : &seams->ends[chosen[i]];
        status = add_piece(ctx, seams, window, &tracks->items[i], end, pieces);
        if (end)
            end->id = 0;
    }
    for (size_t k = 0; !status && k < seams->count; k++)
        if (seams->ends[k].id)
            status = add_fade(ctx, &seams->ends[k], window, pieces);
    ph_free(chosen);
    return status || note_open_ends(seams, window, pieces, first) ? status : PH_NO_MEMORY(ctx);
}

void ph_seams_free(ph_seams *seams)
{
    ph_free(seams->ends);
    *seams = (ph_seams){.matching = seams->matching};
}

void ph_window_task_clear(ph_window_task *task)
{
    ph_skeleton_free(&task->ridges);
    ph_tracks_free(task->found);
    task->found = NULL;
}

typedef struct {
    const ph_windows *windows;
    ph_seams seams;
    phast_tracks *tracks;
    ph_window_task pending[PH_MOST_PENDING];
} joiner;

static phast_status begin_window(phast_ctx *ctx, void *job, int64_t index)
{
    joiner *j = job;
    ph_window_task *task = &j->pending[index % PH_MOST_PENDING];
    task->window.index = index;
    const phast_status status = ph_tracks_create_like(ctx, j->tracks, &task->found);
    return status ? status : j->windows->place(ctx, j->windows->job, task);
}

static phast_status run_window(phast_ctx *ctx, void *job, int64_t index)
{
    joiner *j = job;
    return j->windows->run(ctx, j->windows->job, &j->pending[index % PH_MOST_PENDING]);
}

/* The pieces with one id become one track. */
static phast_status end_window(phast_ctx *ctx, void *job, int64_t index)
{
    joiner *j = job;
    ph_window_task *task = &j->pending[index % PH_MOST_PENDING];
    phast_tracks *pieces = NULL;
    phast_status status = ph_tracks_create_like(ctx, j->tracks, &pieces);
    if (!status)
        status = ph_seams_add(ctx, &j->seams, &task->window, task->found, pieces);
    for (int32_t i = 0; !status && i < pieces->count; i++) {
        ph_track *piece = &pieces->items[i];
        if (piece->id > j->tracks->count)
            status = ph_tracks_append(ctx, j->tracks, piece);
        else if (!ph_track_append(&j->tracks->items[piece->id - 1], piece))
            status = PH_NO_MEMORY(ctx);
    }
    ph_tracks_free(pieces);
    ph_window_task_clear(task);
    return status;
}

phast_status ph_run_windows(phast_ctx *ctx, const ph_windows *windows, phast_tracks *tracks)
{
    joiner j = {.windows = windows, .seams.matching = windows->matching, .tracks = tracks};
    const phast_status status =
        ph_run_tasks(ctx, &(ph_tasks){begin_window, run_window, end_window, &j, windows->count,
                                      windows->threads});
    for (int i = 0; i < PH_MOST_PENDING; i++)
        ph_window_task_clear(&j.pending[i]);
    ph_seams_free(&j.seams);
    return status;
}
