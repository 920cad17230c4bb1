#include "tracks/search/tracker.h"

#include "base/context.h"
#include "base/memory.h"
#include "tracks/search/given.h"
#include "tracks/search/voices.h"

phast_status ph_tracks_for_plan(phast_ctx *ctx, const ph_plan *plan, phast_tracks **tracks)
{
    const phast_opts *opts = &plan->opts;
    if ((opts->partials || opts->orders.count) && !opts->harmonic && !opts->follow)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "%s cannot be found without curves to multiply: find those with harmonic, "
                       "or give a guide (--guide)",
                       opts->partials ? "partials" : "orders");
    const phast_status status =
        ph_tracks_create(ctx, &plan->info, PHAST_UNIT_HERTZ, &plan->layout.grid, tracks);
    if (!status)
        (*tracks)->is_complex = ph_opts_are_complex(opts);
    return status;
}

/* Ridges are found on the network's own pixels, whatever the result's grid. */
phast_status ph_tracker_pipeline(phast_ctx *ctx, const ph_plan *plan, ph_pipeline **pipeline)
{
    ph_plan picture = *plan;
    picture.opts.hop = picture.opts.time_scale;
    picture.opts.bins_per_octave = PH_NETWORK_ROWS_PER_OCTAVE;
    return ph_pipeline_open(ctx, PH_PRODUCT_EVIDENCE, &picture, pipeline);
}

ph_matching ph_tracker_matching(const phast_opts *opts)
{
    return opts->refine && !opts->harmonic ? PH_MATCH_WAVES : PH_MATCH_FREQUENCIES;
}

phast_status ph_tracker_open(phast_ctx *ctx, const phast_opts *opts, ph_pipeline *pipeline,
                             ph_tracker *tracker)
{
    const phast_grid *picture = ph_pipeline_grid(pipeline);
    *tracker = (ph_tracker){.opts = opts,
                            .pipeline = pipeline,
                            .frame = ph_alloc(ph_pipeline_frame_size(pipeline), sizeof(float)),
                            .extractor = {.grid = *picture,
                                          .time_scale = opts->time_scale,
                                          .notes = opts->harmonic,
                                          .tested = opts->refine && !opts->harmonic}};
    return tracker->frame && ph_ridges_open(&tracker->ridges, picture->rows) ? PHAST_OK
                                                                             : PH_NO_MEMORY(ctx);
}

void ph_tracker_close(ph_tracker *tracker)
{
    ph_ridges_close(&tracker->ridges);
    ph_free(tracker->frame);
    *tracker = (ph_tracker){0};
}

phast_status ph_tracker_advance(phast_ctx *ctx, ph_tracker *tracker, bool *moved)
{
    int64_t count = 0;
    const phast_status status = ph_pipeline_read(ctx, tracker->pipeline, tracker->frame, 1, &count);
    const bool ends =
        !status && !count && !tracker->ended && ph_pipeline_finished(tracker->pipeline);
    tracker->ended |= ends;
    *moved = count || ends;
    const bool ok = count ? ph_ridges_push(&tracker->ridges, tracker->frame,
                                           ph_pipeline_planes(tracker->pipeline))
                          : !ends || ph_ridges_finish(&tracker->ridges);
    return ok ? status : PH_NO_MEMORY(ctx);
}

int64_t ph_tracker_windows(const ph_tracker *tracker, int64_t frames)
{
    return 1 + (frames - PH_WINDOW_OVERLAP - 2) / ph_window_hop(tracker->opts);
}

static int64_t first_frame(const ph_tracker *tracker, int64_t window)
{
    return window ? window * ph_window_hop(tracker->opts) - PH_WINDOW_OVERLAP : 0;
}

/* Whether the frames so far make a window after the next. */
static bool has_more(const ph_tracker *tracker)
{
    const int64_t frames = first_frame(tracker, tracker->next) + tracker->ridges.skeleton.frames;
    return ph_tracker_windows(tracker, frames) > tracker->next + 1;
}

bool ph_tracker_is_ready(const ph_tracker *tracker)
{
    return !tracker->finished && (tracker->ended || has_more(tracker));
}

ph_window ph_tracker_window(const ph_tracker *tracker, const ph_window *whole)
{
    ph_window endless = *whole;
    endless.start = tracker->extractor.grid.start;
    endless.end = INFINITY;
    ph_window window = ph_nth_window(&endless, tracker->next);
    window.start = tracker->next ? window.start : whole->start;
    if (tracker->ended && !has_more(tracker)) {
        window.end = whole->end;
        window.own_end = INFINITY;
    }
    return window;
}

phast_status ph_tracker_take(phast_ctx *ctx, ph_tracker *tracker, ph_window_task *task)
{
    ph_skeleton *kept = &tracker->ridges.skeleton;
    const int64_t step =
        first_frame(tracker, tracker->next + 1) - first_frame(tracker, tracker->next);
    tracker->finished = !has_more(tracker);
    tracker->next++;
    task->ridges = *kept;
    *kept = (ph_skeleton){0};
    return tracker->finished ||
                   ph_skeleton_part(&task->ridges, step, step + (int64_t)2 * PH_WINDOW_OVERLAP,
                                    PH_RIDGE_REACH, kept)
               ? PHAST_OK
               : PH_NO_MEMORY(ctx);
}

/* A line that reaches the picture's first or last frame goes on to the signal's edge. */
static void extend_to_edges(const ph_window *window, phast_tracks *lines)
{
    const double reach = 1.5 * window->opts->time_scale;
    for (ph_track *line = lines->items; line < lines->items + lines->count; line++) {
        line->start = line->start < window->start + reach ? window->start : line->start;
        line->end = line->end > window->end - reach ? window->end : line->end;
    }
}

static phast_status fit_lines(phast_ctx *ctx, const ph_window *window, const phast_tracks *lines,
                              phast_tracks *tracks)
{
    if (window->opts->refine)
        return window->opts->harmonic ? ph_fit_voices(ctx, window, lines, tracks)
                                      : ph_search_window(ctx, window, lines, tracks);
    const phast_status status =
        ph_fit_given_window(ctx, window, &(ph_given){PH_FIT_PHASE_OFFSETS, lines, NULL}, tracks);
    for (int32_t i = 0; i < tracks->count; i++)
        tracks->items[i].parent = 0;
    return status;
}

phast_status ph_tracker_search(phast_ctx *ctx, const ph_tracker *tracker, ph_window_task *task)
{
    ph_extractor extractor = tracker->extractor;
    extractor.grid.start =
        ph_grid_time(&extractor.grid, (double)first_frame(tracker, task->window.index));
    phast_tracks *lines = NULL;
    phast_status status = ph_tracks_create_like(ctx, task->found, &lines);
    if (!status)
        status = ph_extract(ctx, &extractor, &task->ridges, lines);
    if (!status && lines->count)
        extend_to_edges(&task->window, lines);
    if (!status)
        status = fit_lines(ctx, &task->window, lines, task->found);
    ph_tracks_sort(task->found);
    ph_tracks_free(lines);
    return status;
}
