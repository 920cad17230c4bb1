#include "multiscale/multiscale.h"

#include "base/context.h"
#include "base/memory.h"
#include "pipeline/fit.h"
#include "playback/playback.h"
#include "tracks/search/tracking.h"

/* Another scale costs another search. That is spent only on a signal with so few tracks for each
 * frame, or whose energy lies so many cycles a frame up, that it is not music or speech. */
#define FEW_TRACKS 40.0
#define FEW_TRACKS_PER_FRAME 0.02
#define FEW_AT_ONCE 4.5 /* on average; one sung note has more partials */
#define HIGH_CYCLES 7.0
/* A region is tried at a scale at least this much shorter or longer, if that is so much cheaper. */
#define SHORTER 0.3
#define LONGER 6.0
#define GAIN_IF_SHORTER 1.05
#define GAIN_IF_LONGER 1.5
/* Of the signal's power: the least that a region has, and the least residual that counts. */
#define LEAST_POWER 0.002
#define LEAST_RESIDUAL 1e-5
/* In nats. */
#define PRICE_OF_COEFFICIENT 4.0
#define PRICE_OF_TRACK 12.0
/* A longer scale leaves this many frames. A shorter makes no more than either of the others. */
#define LEAST_FRAMES 32.0
#define MOST_FRAMES 32768.0
#define MOST_FRAMES_PER_FRAME 4.0
/* Of the progress. */
#define FIRST_SHARE 0.9

enum { MOST_TRIALS = 3 };

typedef struct {
    const ph_signal *signal;
    phast_opts opts;   /* of the first scale */
    ph_signal stretch; /* what is analysed */
    double start;      /* its time */
    double power;
    float *residual; /* that of the set last measured */
    phast_tracks **best;
    double cost;
    int trials;
    ph_region tried[MOST_TRIALS];
} search;

/* The negative log-likelihood under white noise of unknown level, and the price of the splines. */
static phast_status measure_cost(phast_ctx *ctx, search *s, const phast_tracks *tracks,
                                 double *cost)
{
    enum { STEP = 1024 };
    const int64_t length = s->stretch.length;
    const phast_status status = ph_synthesize(
        ctx, tracks, &(ph_sound){s->start, s->stretch.rate, length, s->residual, false, 0});
    double sum = 0, squares = 0, first = 0;
    for (int64_t from = 0; !status && from < length; from += STEP) {
        float block[STEP], *residual = s->residual + from;
        ph_signal_read(&s->stretch, s->opts.channel, from, STEP, block);
        first = from ? first : block[0];
        for (int64_t i = 0; i < STEP && from + i < length; i++) {
            residual[i] = (float)(block[i] - first - residual[i]);
            sum += residual[i];
            squares += (double)residual[i] * residual[i];
        }
    }
    const double mean = sum / (double)length, power = squares / (double)length - mean * mean;
    *cost = (double)length / 2 * log(fmax(power / s->power, 0) + LEAST_RESIDUAL);
    for (const ph_track *track = tracks->items; track < tracks->items + tracks->count; track++)
        *cost += PRICE_OF_TRACK +
                 PRICE_OF_COEFFICIENT * (double)(track->phase.count + track->amplitude.count);
    return status;
}

/* Sets are judged on the mix, so each gets the same tracks of what cancels there. */
static phast_status share_cancelled(phast_ctx *ctx, const phast_tracks *best,
                                    phast_tracks *candidate)
{
    for (int32_t i = candidate->count - 1; i >= 0; i--)
        if (candidate->items[i].beyond_mix) {
            ph_track_free(&candidate->items[i]);
            candidate->items[i] = candidate->items[--candidate->count];
        }
    phast_status status = PHAST_OK;
    for (int32_t i = 0; !status && i < best->count; i++)
        if (best->items[i].beyond_mix)
            status = ph_tracks_append_copy(ctx, candidate, &best->items[i]);
    ph_tracks_sort(candidate);
    for (int32_t i = 0; i < candidate->count; i++)
        candidate->items[i].id = i + 1;
    return status;
}

/* Takes the candidate, which may be NULL, even on failure. */
static phast_status keep_if_cheaper(phast_ctx *ctx, search *s, phast_status status,
                                    phast_tracks *candidate)
{
    if (!status && candidate)
        status = share_cancelled(ctx, *s->best, candidate);
    double cost = INFINITY;
    if (!status && candidate)
        status = measure_cost(ctx, s, candidate, &cost);
    if (!status && cost < s->cost) {
        phast_tracks *beaten = *s->best;
        *s->best = candidate;
        s->cost = cost;
        candidate = beaten;
    }
    ph_tracks_free(candidate);
    return status;
}

/* The best tracks so far, with `found` in place of those in its band. */
static phast_status replace_band(phast_ctx *ctx, const phast_tracks *best,
                                 const phast_tracks *found, phast_tracks **tracks)
{
    phast_status status = ph_tracks_create_like(ctx, best, tracks);
    for (int32_t i = 0; !status && i < best->count; i++) {
        const ph_track *track = &best->items[i];
        const double hertz = ph_track_frequency(track, best->unit, (track->start + track->end) / 2);
        if (hertz < found->info.opts.fmin || hertz > found->info.opts.fmax)
            status = ph_tracks_append_copy(ctx, *tracks, track);
    }
    for (int32_t i = 0; !status && i < found->count; i++)
        status = ph_tracks_append_copy(ctx, *tracks, &found->items[i]);
    return status;
}

static double duration_of(const search *s)
{
    return (double)s->stretch.length / s->stretch.rate;
}

static bool was_tried(const search *s, const ph_region *region)
{
    for (const ph_region *before = s->tried; before < s->tried + s->trials; before++)
        if (region->median > before->low && region->median < before->high &&
            fabs(log2(region->time_scale / before->time_scale)) < 2)
            return true;
    return false;
}

/* The region's tracks may take the place of the old ones there. Those of a region of the residual
 * may instead compete with them one by one, since a slow component can share their band. */
static phast_status try_region(phast_ctx *ctx, search *s, ph_region region, bool of_residual)
{
    const double present = s->opts.time_scale;
    /* Windows of very many cycles miss quick swings, and what they leave looks like noise. */
    if (of_residual && region.median * present >= HIGH_CYCLES && region.gain <= GAIN_IF_SHORTER) {
        region.time_scale = present / 4;
        region.gain = INFINITY;
    }
    const double frames = fmax(MOST_FRAMES, MOST_FRAMES_PER_FRAME * duration_of(s) / present);
    region.time_scale = fmax(region.time_scale, duration_of(s) / frames);
    const bool shorter = region.time_scale < SHORTER * present && region.gain > GAIN_IF_SHORTER;
    const bool longer = region.time_scale > LONGER * present && region.gain > GAIN_IF_LONGER;
    phast_opts opts = s->opts;
    opts.time_scale = region.time_scale;
    opts.fmin = fmax(fmax(opts.fmin, region.low), PH_FIT_FEWEST_CYCLES / region.time_scale);
    opts.fmax = fmin(opts.fmax, region.high);
    opts.default_fmin = opts.default_fmax = false;
    if (!(shorter || longer) || region.power < LEAST_POWER * s->power || opts.fmin >= opts.fmax ||
        s->trials == MOST_TRIALS || was_tried(s, &region))
        return PHAST_OK;
    s->tried[s->trials++] = region;
    phast_tracks *found = NULL, *replaced = NULL, *merged = NULL;
    phast_status status = ph_tracks_find(ctx, s->signal, &opts, &found);
    if (!status && of_residual && shorter && found->count)
        status =
            ph_tracks_search(ctx, s->signal, (const phast_tracks *[]){*s->best, found}, 2, &merged);
    if (!status)
        status = replace_band(ctx, *s->best, found, &replaced);
    status = keep_if_cheaper(ctx, s, status, replaced);
    status = keep_if_cheaper(ctx, s, status, merged);
    ph_tracks_free(found);
    return status;
}

static phast_status try_regions(phast_ctx *ctx, search *s, const ph_scales *scales,
                                bool of_residual)
{
    ph_region regions[PH_MAX_REGIONS];
    const int count =
        ph_find_regions(scales, s->opts.time_scale, duration_of(s) / LEAST_FRAMES, regions);
    phast_status status = PHAST_OK;
    for (int i = 0; !status && i < count; i++)
        status = try_region(ctx, s, regions[i], of_residual);
    return status;
}

static phast_status try_residual(phast_ctx *ctx, search *s)
{
    phast_opts whole = s->opts;
    whole.start = whole.end = NAN;
    whole.channel = 0;
    const ph_signal residual = ph_mono_signal(s->residual, s->stretch.length, s->stretch.rate);
    ph_scales *scales = NULL;
    phast_status status = measure_cost(ctx, s, *s->best, &s->cost);
    if (!status)
        status = ph_measure_scales(ctx, &residual, &whole, false, &scales);
    if (!status)
        status = try_regions(ctx, s, scales, true);
    ph_free(scales);
    return status;
}

static bool is_worth_more_scales(const search *s, const ph_scales *scales)
{
    ph_region regions[PH_MAX_REGIONS];
    const double scale = s->opts.time_scale;
    if (!ph_find_regions(scales, scale, scale, regions))
        return false;
    const phast_tracks *tracks = *s->best;
    double sounding = 0;
    for (int32_t i = 0; i < tracks->count; i++)
        sounding += tracks->items[i].end - tracks->items[i].start;
    const bool few = tracks->count <= FEW_TRACKS + FEW_TRACKS_PER_FRAME * duration_of(s) / scale &&
                     sounding <= FEW_AT_ONCE * duration_of(s);
    return few || regions[0].median * scale >= HIGH_CYCLES;
}

static phast_status add_scales(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                               const ph_scales *scales, phast_tracks **tracks)
{
    search s = {.signal = signal,
                .opts = *opts,
                .stretch = ph_signal_stretch(signal, opts),
                .power = scales->power,
                .best = tracks};
    const int64_t skipped = (s.stretch.samples - signal->samples) / signal->channels;
    s.start = opts->time_origin + (double)skipped / signal->rate;
    if ((double)s.stretch.length * sizeof(float) > opts->memory_limit * 1e6 ||
        !is_worth_more_scales(&s, scales))
        return PHAST_OK;
    s.residual = ph_alloc((size_t)s.stretch.length, sizeof *s.residual);
    phast_status status = s.residual ? measure_cost(ctx, &s, *tracks, &s.cost) : PH_NO_MEMORY(ctx);
    if (!status)
        status = try_regions(ctx, &s, scales, false);
    if (!status)
        status = try_residual(ctx, &s);
    ph_free(s.residual);
    return status;
}

static phast_status keep_default_grid(phast_ctx *ctx, const ph_signal *signal,
                                      const phast_opts *opts, phast_tracks *tracks)
{
    phast_info info;
    ph_layout layout;
    ph_info_init(&info, opts);
    const phast_status status =
        ph_layout_resolve(ctx, PH_INNER_PADDED, signal->rate, signal->length, &info, &layout);
    if (!status)
        tracks->grid = layout.grid;
    return status;
}

phast_status ph_find_fitted_tracks(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                   phast_tracks **tracks)
{
    const bool fundamentals =
        opts->harmonic || (opts->model && opts->model->kind != PH_MODEL_TONAL);
    const bool asked = opts->fit > 0;
    const bool open = isnan(opts->fmin) || isnan(opts->fmax) || isnan(opts->time_scale);
    if (!asked && (!opts->fit || fundamentals || !open))
        return ph_tracks_find(ctx, signal, opts, tracks);
    phast_opts fitted = *opts;
    fitted.harmonic = fundamentals;
    /* Tracks that are left out would be missed in the residual, so they go last. */
    fitted.min_duration = fundamentals ? opts->min_duration : NAN;
    ph_scales *scales = NULL;
    const ph_stage outer = ph_enter_stage(ctx, 0, FIRST_SHARE);
    phast_status status = ph_fit_grid(ctx, signal, &fitted, &scales);
    if (!status)
        status = ph_tracks_find(ctx, signal, &fitted, tracks);
    ctx->stage = outer;
    ph_enter_stage(ctx, FIRST_SHARE, FIRST_SHARE);
    if (!status && scales && fitted.axis == PH_AXIS_LOG && opts->refine && !fundamentals &&
        (asked || isnan(opts->time_scale)))
        status = add_scales(ctx, signal, &fitted, scales, tracks);
    ctx->stage = outer;
    ph_free(scales);
    if (status || fundamentals)
        return status;
    (*tracks)->info.opts.min_duration = opts->min_duration;
    ph_tracks_leave_out(*tracks, 0, opts->min_duration, opts->range_db);
    ph_tracks_sort(*tracks);
    for (int32_t i = 0; i < (*tracks)->count; i++)
        (*tracks)->items[i].id = i + 1;
    return asked ? PHAST_OK : keep_default_grid(ctx, signal, opts, *tracks);
}
