#include "tracks/search/refinement.h"

#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"
#include "plan/layout.h"
#include "spline/splice.h"
#include "tracks/orders/demodulation.h"
#include "tracks/orders/strays.h"
#include "tracks/search/given.h"
#include "tracks/search/source.h"
#include "tracks/set/family.h"

/* The time scale is the one asked for, or the one at which the tracks were found, or the signal's
 * usual one. */
static phast_status resolve(phast_ctx *ctx, const phast_tracks *tracks, const ph_signal *signal,
                            phast_opts *opts)
{
    if (tracks->unit == PHAST_UNIT_RATIO)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "tracks of ratios have no waveform to fit");
    if (isnan(opts->time_scale))
        opts->time_scale = tracks->unit == PHAST_UNIT_HERTZ ? tracks->info.opts.time_scale
                           : tracks->has_grid               ? tracks->grid.hop
                                                            : NAN;
    if (!isnan(opts->time_scale)) {
        /* As for a picture. Far shorter frames would make windows without end, and all empty. */
        opts->time_scale = fmax(opts->time_scale, 1 / (PH_FRAME_PARTS * signal->rate));
        return PHAST_OK;
    }
    phast_info usual;
    ph_layout layout;
    ph_info_init(&usual, NULL);
    const phast_status status =
        ph_layout_resolve(ctx, PH_INNER_PADDED, signal->rate, signal->length, &usual, &layout);
    opts->time_scale = usual.opts.time_scale;
    return status;
}

static void warn_if_outside(const ph_signal *signal, const phast_opts *opts, phast_tracks *tracks)
{
    const double end = opts->time_origin + (double)signal->length / signal->rate;
    for (int32_t i = 0; i < tracks->count; i++)
        if (tracks->items[i].start >= end || tracks->items[i].end <= opts->time_origin)
            ph_warn(&tracks->info,
                    "some tracks lie outside the signal, which is from %g to %g s, and were not "
                    "fitted: check time_origin",
                    opts->time_origin, end);
}

/* Reads only the time and the band that the tracks span, and some noise around them. */
static phast_status fit(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                        const ph_given *given, phast_tracks **fitted)
{
    double start = INFINITY;
    double end = -INFINITY;
    for (int32_t i = 0; i < given->guides->count; i++) {
        start = fmin(start, given->guides->items[i].start);
        end = fmax(end, given->guides->items[i].end);
    }
    double low = 0;
    double high = 0;
    ph_source source = {0};
    phast_status status = ph_tracks_create_like(ctx, given->guides, fitted);
    if (status || !ph_given_band(given, opts, signal, start, end, &low, &high))
        return status;
    status = ph_source_open(ctx, signal, opts, low, high, &source);
    const double margin = PH_WINDOW_OVERLAP / 8.0 * opts->time_scale;
    source.whole.start = fmax(source.whole.start, start - margin);
    source.whole.end = fmin(source.whole.end, end + margin);
    if (!status)
        status = ph_fit_given(ctx, &source.whole, given, *fitted);
    ph_source_close(&source);
    return status;
}

/* Appends a part of a track, with its phase moved to meet. Its amplitude meets within `blend`. */
static bool append_part(ph_track *whole, const ph_track *from, double start, double end,
                        double blend)
{
    ph_track part;
    if (!ph_track_cut(from, start, end, start + blend, &part))
        return false;
    if (!whole->phase.knots) {
        *whole = part;
        return true;
    }
    ph_spline_add_line(&part.phase,
                       ph_spline_value(&whole->phase, 0, start) - part.phase.coefficients[0], 0, 0);
    const bool ok = ph_track_append(whole, &part);
    ph_track_free(&part);
    return ok;
}

/* The fitted splines where there was a signal, and the old ones beyond, moved to meet them. */
static bool take_splines(ph_track *fitted, double frame, ph_track *track)
{
    ph_track whole = {0};
    bool ok = true;
    if (track->start > fitted->start - frame / 4 && track->end < fitted->end + frame / 4) {
        whole = *fitted;
        *fitted = (ph_track){0};
    } else {
        if (track->start < fitted->start)
            ok = append_part(&whole, track, track->start, fitted->start, NAN);
        ok = ok && append_part(&whole, fitted, fitted->start, fitted->end, frame);
        if (ok && track->end > fitted->end)
            ok = append_part(&whole, track, fitted->end, track->end, frame);
        if (ok)
            ph_spline_add_line(&whole.phase,
                               ph_spline_value(&fitted->phase, 0, fitted->start) -
                                   ph_spline_value(&whole.phase, 0, fitted->start),
                               0, 0);
        ph_track_forget_trust(&whole);
    }
    whole.id = track->id;
    whole.parent = track->parent;
    whole.order = track->order;
    whole.silent = track->silent;
    whole.start = track->start;
    whole.end = track->end;
    ph_track_free(ok ? track : &whole);
    if (ok)
        *track = whole;
    return ok;
}

phast_status ph_tracks_refine(phast_ctx *ctx, const phast_tracks *tracks, const ph_signal *signal,
                              const phast_opts *opts, phast_tracks **refined)
{
    phast_opts resolved = *opts;
    bool *sounding = NULL;
    phast_tracks *fitted = NULL;
    phast_status status = resolve(ctx, tracks, signal, &resolved);
    if (!status)
        status = ph_mark_sounding(ctx, tracks, NULL, 0, &sounding);
    if (!status)
        status =
            fit(ctx, signal, &resolved, &(ph_given){PH_FIT_THEMSELVES, tracks, sounding}, &fitted);
    if (!status)
        status = ph_tracks_copy(ctx, tracks, refined);
    if (!status) {
        (*refined)->info.opts.refine = opts->refine;
        (*refined)->is_complex = signal->is_complex;
        warn_if_outside(signal, opts, *refined);
    }
    const ph_range inside = ph_signal_interior(signal, opts->time_origin);
    for (int32_t i = 0; !status && i < fitted->count; i++) {
        ph_track *track = &(*refined)->items[fitted->items[i].parent - 1];
        if (!take_splines(&fitted->items[i], resolved.time_scale, track) ||
            !ph_track_fade(track, resolved.time_scale, signal->rate, inside.low, inside.high))
            status = PH_NO_MEMORY(ctx);
    }
    ph_tracks_free(fitted);
    ph_free(sounding);
    return status;
}

static int by_parent_and_order(const void *left, const void *right)
{
    const ph_track *a = left;
    const ph_track *b = right;
    if (a->parent != b->parent)
        return a->parent - b->parent;
    return a->order != b->order ? (a->order > b->order) - (a->order < b->order) : a->id - b->id;
}

phast_status ph_add_children(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                             phast_tracks *guides)
{
    const int32_t parents = guides->count;
    int32_t id = 0;
    for (int32_t i = 0; i < parents; i++) {
        id = guides->items[i].id > id ? guides->items[i].id : id;
        guides->items[i].silent = true;
    }
    const phast_opts *found = &guides->info.opts;
    const bool voices =
        opts->partials || opts->harmonic || opts->follow || found->harmonic || found->follow;
    phast_tracks *children = NULL;
    phast_status status =
        voices && !opts->orders.count && isnan(opts->order_bandwidth)
            ? fit(ctx, signal, opts, &(ph_given){PH_FIT_PARTIALS, guides, NULL}, &children)
            : ph_demodulate_orders(ctx, signal, opts, guides, &children);
    if (!status && id > INT32_MAX - children->count)
        status = PH_FAIL(ctx, PHAST_ERROR_LIMIT, "no ids are left: give the guides lower ones");
    if (!status && children->count)
        qsort(children->items, (size_t)children->count, sizeof *children->items,
              by_parent_and_order);
    /* A guide's frames stop just short of the signal's ends. */
    ph_range inside = ph_signal_interior(signal, opts->time_origin);
    inside = (ph_range){inside.low + opts->time_scale, inside.high - opts->time_scale};
    for (int32_t i = 0; !status && i < children->count; i++) {
        ph_track *child = &children->items[i];
        child->id = ++id;
        child->parent = guides->items[child->parent - 1].id;
        status = ph_track_fade(child, opts->time_scale, signal->rate, inside.low, inside.high)
                     ? ph_tracks_append(ctx, guides, child)
                     : PH_NO_MEMORY(ctx);
    }
    ph_tracks_free(children);
    /* Orders that were asked for by name all stay. */
    if (!status && !opts->orders.count)
        ph_tracks_leave_out(guides, parents, opts->min_duration, opts->range_db);
    return status;
}

/* A table's last line comes up to a step before the signal's end, where an order would fade. */
static void reach_signal_ends(ph_track *guide, ph_range signal)
{
    enum { FEWEST_STEPS = 20 };
    const double *knots = guide->phase.knots;
    const double longest = (guide->end - guide->start) / FEWEST_STEPS;
    const double first = knots[ph_spline_piece(&guide->phase, guide->start) + 1] - guide->start;
    const double last = guide->end - knots[ph_spline_piece(&guide->phase, guide->end)];
    if (guide->start - signal.low < fmin(first, longest))
        guide->start = fmin(guide->start, signal.low);
    if (signal.high - guide->end < fmin(last, longest))
        guide->end = fmax(guide->end, signal.high);
}

phast_status ph_tracks_fit_orders(phast_ctx *ctx, const phast_tracks *guides,
                                  const ph_signal *signal, const phast_opts *opts,
                                  phast_tracks **tracks)
{
    phast_opts resolved = *opts;
    phast_status status = resolve(ctx, guides, signal, &resolved);
    if (!status)
        status = ph_tracks_create_like(ctx, guides, tracks);
    /* Children from an earlier fit give way to the new ones. */
    for (int32_t i = 0; !status && i < guides->count; i++)
        if (!guides->items[i].parent)
            status = ph_tracks_append_copy(ctx, *tracks, &guides->items[i]);
    if (!status)
        status = ph_drop_strays(ctx, *tracks);
    if (status)
        return status;
    const double last = opts->time_origin + (double)(signal->length - 1) / signal->rate;
    for (int32_t i = 0; i < (*tracks)->count; i++)
        reach_signal_ends(&(*tracks)->items[i], (ph_range){opts->time_origin, last});
    (*tracks)->is_complex = signal->is_complex;
    (*tracks)->info.opts.orders = resolved.orders;
    (*tracks)->info.opts.order_bandwidth = opts->order_bandwidth;
    (*tracks)->info.opts.order_window = opts->order_window;
    (*tracks)->info.opts.time_scale = resolved.time_scale;
    warn_if_outside(signal, opts, *tracks);
    return ph_add_children(ctx, signal, &resolved, *tracks);
}
