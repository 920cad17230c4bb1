/* Finding tracks, and fitting them to a waveform. */
#include <stdlib.h>

#include "api/analysis.h"
#include "base/context.h"
#include "base/memory.h"
#include "pipeline/layout.h"
#include "tracks/ridges/extraction.h"
#include "tracks/search/refinement.h"
#include "tracks/set/family.h"

/* Of the time that finding takes: the picture's, and by when the fundamentals are refined. */
static const double picture_share = 0.35, voices_share = 0.55;

static phast_status hand_over(phast_ctx *ctx, phast_status status, phast_tracks **tracks)
{
    if (!status)
        status = ph_progress(ctx, 1);
    if (status && tracks) {
        ph_tracks_free(*tracks);
        *tracks = NULL;
    }
    return status;
}

static int by_start_and_frequency(const void *left, const void *right)
{
    const ph_track *a = left;
    const ph_track *b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    const double rise = ph_spline_value(&b->phase, 1, (b->start + b->end) / 2) -
                        ph_spline_value(&a->phase, 1, (a->start + a->end) / 2);
    return (rise < 0) - (rise > 0);
}

/* Applies min_duration and range_db to the tracks from the index `first` on. */
static void leave_out(const phast_opts *opts, int32_t first, phast_tracks *tracks)
{
    double loudest = 0;
    for (int32_t i = first; !isnan(opts->range_db) && i < tracks->count; i++)
        loudest = fmax(loudest, ph_track_peak(&tracks->items[i]));
    int32_t kept = first;
    for (int32_t i = first; i < tracks->count; i++) {
        ph_track *track = &tracks->items[i];
        if (track->end - track->start < opts->min_duration ||
            (loudest > 0 && ph_track_peak(track) < loudest * pow(10, -opts->range_db / 20)))
            ph_track_free(track);
        else
            tracks->items[kept++] = *track;
    }
    tracks->count = kept;
}

static void filter_and_number(const phast_opts *opts, phast_tracks *tracks)
{
    leave_out(opts, 0, tracks);
    if (tracks->count)
        qsort(tracks->items, (size_t)tracks->count, sizeof *tracks->items, by_start_and_frequency);
    for (int32_t i = 0; i < tracks->count; i++)
        tracks->items[i].id = i + 1;
}

/* Orders that were asked for by name all stay. */
static phast_status add_children(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                 phast_tracks *tracks)
{
    const int32_t parents = tracks->count;
    const phast_status status = parents ? ph_add_orders(ctx, signal, opts, tracks) : PHAST_OK;
    if (!status && !opts->orders.count)
        leave_out(opts, parents, tracks);
    return status;
}

static phast_status fit_found(phast_ctx *ctx, const ph_signal *signal, phast_tracks *tracks)
{
    const phast_opts *opts = &tracks->info.opts;
    if (!opts->refine)
        return tracks->count ? ph_refine_given(ctx, signal, opts, NULL, false, tracks) : PHAST_OK;
    if (opts->harmonic)
        return tracks->count ? ph_refine_voices(ctx, signal, opts, tracks) : PHAST_OK;
    return ph_refine_found(ctx, signal, opts, tracks);
}

static phast_status find(phast_ctx *ctx, const ph_signal *signal, const phast_opts *given,
                         phast_tracks **tracks)
{
    if (!tracks)
        return PH_NULL_ARGUMENT(ctx, "tracks");
    phast_info info;
    ph_layout layout;
    ph_info_init(&info, given);
    const phast_opts *opts = &info.opts;
    const bool children = opts->partials || opts->orders.count;
    phast_status status =
        ph_layout_resolve(ctx, opts->harmonic ? PH_INNER_PARTIALS : PH_INNER_PADDED, signal->rate,
                          signal->length, &info, &layout);
    if (!status && children && !opts->harmonic)
        status = PH_FAIL(ctx, PHAST_ERROR_OPTION, "%s needs harmonic, or a guide to follow",
                         opts->partials ? "partials" : "orders");
    if (!status)
        status = ph_tracks_create(ctx, &info, PHAST_UNIT_HERTZ, &layout.grid, tracks);
    if (status)
        return status;
    const ph_stage outer = ph_enter_stage(ctx, 0, picture_share);
    status = ph_extract_from_signal(ctx, signal, given->model, *tracks);
    ctx->stage = outer;
    ph_enter_stage(ctx, picture_share, children ? voices_share : 1);
    if (!status)
        status = fit_found(ctx, signal, *tracks);
    ctx->stage = outer;
    ph_enter_stage(ctx, voices_share, 1);
    if (!status)
        filter_and_number(opts, *tracks);
    if (!status && children)
        status = add_children(ctx, signal, opts, *tracks);
    ctx->stage = outer;
    return status;
}

phast_status phast_signal_tracks(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                 phast_tracks **tracks)
{
    if (tracks)
        *tracks = NULL;
    ph_analysis call;
    phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_REAL, &call);
    if (!status)
        status = hand_over(ctx, find(ctx, &call.signal, &call.opts, tracks), tracks);
    return ph_analysis_end(ctx, &call, status);
}

static phast_status from_image(phast_ctx *ctx, const phast_tfr *image, const phast_opts *given,
                               phast_tracks **tracks)
{
    if (!image || !tracks)
        return PH_NULL_ARGUMENT(ctx, !image ? "tfr" : "tracks");
    if (image->planes != 1)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "tracks are found in an image of one plane, and this has %d",
                       (int)image->planes);
    const phast_opts opts = ph_opts_or_defaults(given);
    phast_info info = image->info;
    info.opts.min_duration = opts.min_duration;
    info.opts.range_db = opts.range_db;
    info.opts.refine = false;
    phast_status status = ph_tracks_create(ctx, &info, image->grid.unit, &image->grid, tracks);
    if (!status)
        status = ph_extract_from_image(ctx, image, &opts, *tracks);
    if (!status)
        filter_and_number(&opts, *tracks);
    return status;
}

phast_status phast_tracks_from_tfr(phast_ctx *ctx, const phast_tfr *tfr, const phast_opts *opts,
                                   phast_tracks **tracks)
{
    if (tracks)
        *tracks = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, hand_over(ctx, from_image(ctx, tfr, opts, tracks), tracks));
}

/* Checks what a fit of given tracks takes. The time scale is the one asked for, or the one at which
 * they were found, or the signal's usual one; and only the time that they span is heard. */
static phast_status prepare_fit(phast_ctx *ctx, const phast_tracks *tracks, const ph_signal *signal,
                                phast_opts *opts)
{
    phast_status status = PHAST_OK;
    if (tracks->unit == PHAST_UNIT_RATIO)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "tracks of ratios have no waveform to fit");
    if (isnan(opts->time_scale))
        opts->time_scale = tracks->unit == PHAST_UNIT_HERTZ ? tracks->info.opts.time_scale
                           : tracks->has_grid               ? tracks->grid.hop
                                                            : NAN;
    if (isnan(opts->time_scale)) {
        phast_info usual;
        ph_layout layout;
        ph_info_init(&usual, NULL);
        status =
            ph_layout_resolve(ctx, PH_INNER_PADDED, signal->rate, signal->length, &usual, &layout);
        opts->time_scale = usual.opts.time_scale;
    }
    double start = INFINITY;
    double end = -INFINITY;
    for (int32_t i = 0; i < tracks->count; i++) {
        start = fmin(start, tracks->items[i].start);
        end = fmax(end, tracks->items[i].end);
    }
    opts->start = fmax(opts->start, start);
    opts->end = fmin(opts->end, end);
    opts->fmin = opts->fmax = 0;
    return status;
}

static void warn_if_unheard(const ph_signal *signal, const phast_opts *opts, phast_tracks *tracks)
{
    const double end = opts->time_origin + (double)signal->length / signal->rate;
    for (int32_t i = 0; i < tracks->count; i++)
        if (tracks->items[i].start >= end || tracks->items[i].end <= opts->time_origin)
            ph_warn(&tracks->info,
                    "some tracks lie outside the signal, which is from %g to %g s, and were not "
                    "fitted: check time_origin",
                    opts->time_origin, end);
}

static phast_status refine(phast_ctx *ctx, const phast_tracks *tracks, const ph_signal *signal,
                           phast_opts opts, phast_tracks **refined)
{
    if (!tracks || !refined)
        return PH_NULL_ARGUMENT(ctx, !tracks ? "tracks" : "refined");
    bool *sounding = NULL;
    phast_status status = prepare_fit(ctx, tracks, signal, &opts);
    if (!status)
        status = ph_tracks_copy(ctx, tracks, refined);
    if (!status)
        status = ph_mark_sounding(ctx, tracks, NULL, 0, &sounding);
    if (!status && tracks->count) {
        (*refined)->info.opts.refine = opts.refine;
        warn_if_unheard(signal, &opts, *refined);
        status = ph_refine_given(ctx, signal, &opts, sounding, true, *refined);
    }
    ph_free(sounding);
    return status;
}

phast_status phast_signal_refine(phast_ctx *ctx, const phast_tracks *tracks,
                                 const phast_signal *signal, const phast_opts *opts,
                                 phast_tracks **refined)
{
    if (refined)
        *refined = NULL;
    ph_analysis call;
    phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_REAL, &call);
    if (!status)
        status = hand_over(ctx, refine(ctx, tracks, &call.signal, call.opts, refined), refined);
    return ph_analysis_end(ctx, &call, status);
}

static phast_status fit_orders(phast_ctx *ctx, const phast_tracks *guides, const ph_signal *signal,
                               phast_opts opts, phast_tracks **tracks)
{
    if (!guides || !tracks)
        return PH_NULL_ARGUMENT(ctx, !guides ? "guides" : "tracks");
    phast_status status = prepare_fit(ctx, guides, signal, &opts);
    if (!status)
        status = ph_tracks_create_like(ctx, guides, tracks);
    /* Children from an earlier fit give way to the new ones. */
    for (int32_t i = 0; !status && i < guides->count; i++)
        if (!guides->items[i].parent)
            status = ph_tracks_append_copy(ctx, *tracks, &guides->items[i]);
    if (status)
        return status;
    (*tracks)->info.opts.orders = opts.orders;
    (*tracks)->info.opts.time_scale = opts.time_scale;
    warn_if_unheard(signal, &opts, *tracks);
    return add_children(ctx, signal, &opts, *tracks);
}

phast_status phast_signal_fit_orders(phast_ctx *ctx, const phast_tracks *guides,
                                     const phast_signal *signal, const phast_opts *opts,
                                     phast_tracks **tracks)
{
    if (tracks)
        *tracks = NULL;
    ph_analysis call;
    phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_REAL, &call);
    if (!status)
        status = hand_over(ctx, fit_orders(ctx, guides, &call.signal, call.opts, tracks), tracks);
    return ph_analysis_end(ctx, &call, status);
}
