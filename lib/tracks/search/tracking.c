#include "tracks/search/tracking.h"

#include <stdatomic.h>

#include "base/context.h"
#include "pipeline/batch.h"
#include "tracks/search/refinement.h"
#include "tracks/search/source.h"
#include "tracks/search/tracker.h"

/* Of the time that finding takes, if children are fitted afterwards: the fundamentals'. */
static const double fundamentals_share = 0.55;

typedef struct {
    const ph_signal *signal;
    int64_t written; /* of its samples, to the pipeline */
    ph_source source;
    ph_tracker tracker;
    atomic_int searching; /* threads */
} finder;

/* Draws the picture as far as the window needs, on the threads that are not searching. */
static phast_status draw_window(phast_ctx *ctx, void *job, ph_window_task *task)
{
    finder *f = job;
    ph_pipeline *pipeline = f->tracker.pipeline;
    phast_status status = PHAST_OK;
    for (bool moved = true; !status && !ph_tracker_is_ready(&f->tracker);) {
        f->written = moved ? f->written : ph_batch_write(pipeline, f->signal, f->written);
        ph_pipeline_spare(pipeline, atomic_load(&f->searching));
        status = ph_tracker_advance(ctx, &f->tracker, &moved);
        if (!status && f->tracker.ridges.pushed % PH_RUN == 0)
            status = ph_progress(ctx, 0);
    }
    task->window = ph_tracker_window(&f->tracker, &f->source.whole);
    return status ? status : ph_tracker_take(ctx, &f->tracker, task);
}

static phast_status search_window(phast_ctx *ctx, void *job, ph_window_task *task)
{
    finder *f = job;
    atomic_fetch_add(&f->searching, 1);
    const phast_status status = ph_tracker_search(ctx, &f->tracker, task);
    atomic_fetch_sub(&f->searching, 1);
    return status;
}

static phast_status track_picture(phast_ctx *ctx, const ph_plan *plan, phast_tracks *tracks)
{
    const phast_opts *opts = &plan->opts;
    finder f = {.signal = &plan->signal};
    atomic_init(&f.searching, 0);
    ph_windows windows = {draw_window, search_window, &f, .matching = ph_tracker_matching(opts)};
    ph_pipeline *pipeline = NULL;
    /* Fundamentals are fitted by their partials, which lie above the band. */
    phast_status status = ph_source_open(ctx, f.signal, opts, opts->fmin,
                                         opts->harmonic ? INFINITY : opts->fmax, &f.source);
    f.source.whole.noise = plan->noise;
    if (!status) {
        const ph_window first = ph_nth_window(&f.source.whole, 0);
        const ph_subband_spec spec = ph_window_search_spec(&first);
        status = ph_check_window_memory(ctx, &first, &spec, &windows.threads);
    }
    if (!status)
        status = ph_tracker_pipeline(ctx, plan, &pipeline);
    if (!status)
        status = ph_tracker_open(ctx, opts, pipeline, &f.tracker);
    if (!status) {
        windows.count = ph_tracker_windows(&f.tracker, ph_pipeline_grid(pipeline)->frames);
        status = ph_run_windows(ctx, &windows, tracks);
        ph_inherit_info(&tracks->info, ph_pipeline_info(pipeline));
    }
    ph_tracker_close(&f.tracker);
    ph_pipeline_close(ctx, pipeline);
    ph_source_close(&f.source);
    return status;
}

void ph_tracks_filter_and_number(const phast_opts *opts, phast_tracks *tracks)
{
    ph_tracks_leave_out(tracks, 0, opts->min_duration, opts->range_db);
    ph_tracks_sort(tracks);
    for (int32_t i = 0; i < tracks->count; i++)
        tracks->items[i].id = i + 1;
}

phast_status ph_tracks_find(phast_ctx *ctx, const ph_plan *plan, phast_tracks **tracks)
{
    const phast_opts *opts = &plan->opts;
    const bool children = opts->partials || opts->orders.count;
    phast_status status = ph_tracks_for_plan(ctx, plan, tracks);
    if (!status)
        status =
            PH_STAGE(ctx, 0, children ? fundamentals_share : 1, track_picture(ctx, plan, *tracks));
    if (status)
        return status;
    ph_tracks_filter_and_number(opts, *tracks);
    if (children)
        status = PH_STAGE(ctx, fundamentals_share, 1,
                          ph_add_children(ctx, &plan->signal, &(*tracks)->info.opts, *tracks));
    return status;
}

phast_status ph_tracks_from_image(phast_ctx *ctx, const phast_tfr *image, const phast_opts *opts,
                                  phast_tracks **tracks)
{
    phast_info info = image->info;
    info.opts.min_duration = opts->min_duration;
    info.opts.range_db = opts->range_db;
    info.opts.refine = false;
    phast_status status = ph_tracks_create(ctx, &info, image->grid.unit, &image->grid, tracks);
    if (!status)
        status = ph_extract_from_image(ctx, image, opts, *tracks);
    if (!status) {
        (*tracks)->is_complex = ph_opts_are_complex(&info.opts);
        ph_tracks_filter_and_number(opts, *tracks);
    }
    return status;
}
