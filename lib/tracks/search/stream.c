#include "tracks/search/stream.h"

#include <stdatomic.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "tracks/search/tracker.h"

/* Frames and samples of room to spare. */
enum { SPARE_FRAMES = 8, SPARE_SAMPLES = 16384 };

struct ph_track_stream {
    ph_pipeline *pipeline;
    ph_signal format;
    phast_tracks *like;
    ph_tracker tracker;
    ph_seams seams;
    double start, end, time_origin; /* as the options, until a reset */
    double margin;                  /* seconds that are read on each side of a window */

    /* The mixed samples that a window may still need. */
    float *ring;
    int64_t capacity;
    _Atomic int64_t written, released;
    atomic_bool ended;
};

static phast_status allocate(phast_ctx *ctx, ph_track_stream *s)
{
    const phast_opts *opts = &s->like->info.opts;
    const double seconds =
        (double)(ph_window_hop(opts) + (int64_t)2 * PH_WINDOW_OVERLAP) * opts->time_scale;
    ph_signal endless = s->format;
    endless.length = INT64_MAX / 2;
    const ph_window window = {.signal = &endless, .opts = opts, .end = seconds};
    const ph_subband_spec spec = ph_window_search_spec(&window);
    const phast_status status = ph_check_window_memory(ctx, &window, &spec, &(int){0});
    if (status)
        return status;
    s->margin = ph_subbands_margin(&endless, &spec);
    const double held = seconds + 2 * s->margin + ph_pipeline_latency(s->pipeline) +
                        (PH_RIDGE_DELAY + SPARE_FRAMES) * opts->time_scale;
    s->capacity = (int64_t)(held * s->format.rate) + SPARE_SAMPLES;
    s->ring = ph_alloc((size_t)s->capacity, (size_t)ph_signal_parts(&s->format) * sizeof(float));
    return s->ring ? PHAST_OK : PH_NO_MEMORY(ctx);
}

phast_status ph_track_stream_open(phast_ctx *ctx, const ph_plan *plan, ph_pipeline **pipeline,
                                  ph_track_stream **stream)
{
    const phast_opts *opts = &plan->opts;
    if (opts->partials || opts->orders.count || !isnan(opts->min_duration) ||
        !isnan(opts->range_db))
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "partials, orders, min_duration and range_db need whole tracks, and a "
                       "stream gives pieces: apply them afterwards");
    ph_track_stream *s = *stream = ph_alloc(1, sizeof *s);
    if (!s)
        return PH_NO_MEMORY(ctx);
    s->format = plan->signal;
    s->start = fmax(opts->start, opts->time_origin);
    s->end = fmin(opts->end, INFINITY);
    s->time_origin = opts->time_origin;
    atomic_init(&s->written, 0);
    atomic_init(&s->released, 0);
    atomic_init(&s->ended, false);
    s->seams.matching = ph_tracker_matching(opts);
    phast_status status = ph_tracks_for_plan(ctx, plan, &s->like);
    if (!status)
        status = ph_tracker_pipeline(ctx, plan, pipeline);
    if (status)
        return status;
    s->pipeline = *pipeline;
    ph_inherit_info(&s->like->info, ph_pipeline_info(s->pipeline));
    status = allocate(ctx, s);
    return status ? status : ph_tracker_open(ctx, &s->like->info.opts, s->pipeline, &s->tracker);
}

void ph_track_stream_free(ph_track_stream *stream)
{
    if (!stream)
        return;
    ph_tracker_close(&stream->tracker);
    ph_tracks_free(stream->like);
    ph_seams_free(&stream->seams);
    ph_free(stream->ring);
    ph_free(stream);
}

phast_status ph_track_stream_reset(phast_ctx *ctx, ph_track_stream *stream, double time)
{
    stream->like->grid.start = stream->start = stream->time_origin = time;
    stream->end = INFINITY;
    atomic_store(&stream->written, 0);
    atomic_store(&stream->released, 0);
    atomic_store(&stream->ended, false);
    ph_seams_free(&stream->seams);
    ph_tracker_close(&stream->tracker);
    const phast_status status =
        ph_tracker_open(ctx, &stream->like->info.opts, stream->pipeline, &stream->tracker);
    stream->tracker.finished = status != PHAST_OK;
    return status;
}

double ph_track_stream_latency(const ph_track_stream *stream)
{
    const phast_opts *opts = &stream->like->info.opts;
    const int64_t frames = ph_window_hop(opts) + PH_WINDOW_OVERLAP + PH_RIDGE_DELAY + SPARE_FRAMES;
    return (double)frames * opts->time_scale + stream->margin;
}

int64_t ph_track_stream_room(const ph_track_stream *stream)
{
    const int64_t held = atomic_load(&stream->written) - atomic_load(&stream->released);
    return held > 0 ? stream->capacity - held : stream->capacity;
}

/* How many of the samples from `first` up to `end` lie side by side in the ring. */
static int64_t run_length(const ph_track_stream *s, int64_t first, int64_t end)
{
    const int64_t room = s->capacity - first % s->capacity;
    return end - first < room ? end - first : room;
}

void ph_track_stream_write(ph_track_stream *stream, const float *samples, int64_t length)
{
    const int64_t first = atomic_load(&stream->written);
    ph_signal block = stream->format;
    block.samples = samples;
    block.length = length;
    for (int64_t n = first, count = 0; n < first + length; n += count) {
        count = run_length(stream, n, first + length);
        ph_signal_read(&block, stream->like->info.opts.channel, n - first, count,
                       stream->ring + n % stream->capacity * ph_signal_parts(&block));
    }
    atomic_store(&stream->written, first + length);
}

void ph_track_stream_end(ph_track_stream *stream)
{
    atomic_store(&stream->ended, true);
}

static int64_t sample_at(const ph_track_stream *s, double time)
{
    return (int64_t)fmin(fmax((time - s->time_origin) * s->format.rate, 0), 0x1p62);
}

/* Searches the next window if its samples have come, and says whether they had. */
static phast_status search_window(phast_ctx *ctx, ph_track_stream *s, phast_tracks *pieces,
                                  bool *ran)
{
    const bool ended = atomic_load(&s->ended);
    const int64_t written = atomic_load(&s->written);
    const double latest = ended ? s->time_origin + (double)written / s->format.rate : INFINITY;
    const ph_window whole = {.rate = s->format.rate,
                             .carrier_time = s->time_origin,
                             .opts = &s->like->info.opts,
                             .start = s->start,
                             .end = fmin(s->end, latest)};
    ph_window_task task = {.window = ph_tracker_window(&s->tracker, &whole)};
    const int64_t first = sample_at(s, task.window.start - s->margin);
    const int64_t wanted = sample_at(s, task.window.end + s->margin) + 1;
    const int64_t end = wanted < written ? wanted : written;
    atomic_store(&s->released, first);
    *ran = ph_tracker_is_ready(&s->tracker) && (ended || end == wanted);
    if (!*ran)
        return PHAST_OK;
    const int parts = ph_signal_parts(&s->format);
    ph_signal signal = s->format;
    signal.channels = 1;
    signal.mix.count = 0;
    signal.length = end > first ? end - first : 0;
    float *samples = ph_alloc((size_t)signal.length, (size_t)parts * sizeof *samples);
    if (!samples)
        return PH_NO_MEMORY(ctx);
    for (int64_t n = first, count = 0; n < end; n += count) {
        count = run_length(s, n, end);
        memcpy(samples + (n - first) * parts, s->ring + n % s->capacity * parts,
               (size_t)(count * parts) * sizeof *samples);
    }
    signal.samples = samples;
    task.window.signal = &signal;
    task.window.time_origin = s->time_origin + (double)first / s->format.rate;
    phast_status status = ph_tracks_create_like(ctx, s->like, &task.found);
    if (!status)
        status = ph_tracker_take(ctx, &s->tracker, &task);
    if (!status)
        status = ph_tracker_search(ctx, &s->tracker, &task);
    if (!status)
        status = ph_seams_add(ctx, &s->seams, &task.window, task.found, pieces);
    ph_window_task_clear(&task);
    ph_free(samples);
    return status;
}

phast_status ph_track_stream_pull(phast_ctx *ctx, ph_track_stream *stream, phast_tracks **pieces)
{
    phast_status status = ph_tracks_create_like(ctx, stream->like, pieces);
    for (bool moved = true; !status && moved && !(*pieces)->count && !stream->tracker.finished;) {
        status = search_window(ctx, stream, *pieces, &moved);
        if (!status && !moved)
            status = ph_tracker_advance(ctx, &stream->tracker, &moved);
    }
    /* The result's frames run on as far as the picture's. */
    if (!status) {
        phast_grid *grid = &(*pieces)->grid;
        const double seconds =
            (double)stream->tracker.ridges.pushed * stream->like->info.opts.time_scale;
        grid->frames = 1 + (int64_t)(seconds / grid->hop);
    }
    return status;
}

bool ph_track_stream_finished(const ph_track_stream *stream)
{
    return stream->tracker.finished;
}
