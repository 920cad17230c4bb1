/* Each part of the spectrum that stands apart proposes a time scale. The tracks found there take
 * the place of the old ones if that lowers the search's own cost. */
#include "multiscale/multiscale.h"

#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"
#include "multiscale/bursts.h"
#include "plan/coverage.h"
#include "plan/scales.h"
#include "spline/splice.h"
#include "tracks/fit/tuning.h"
#include "tracks/ridges/extraction.h"
#include "tracks/search/comparison.h"
#include "tracks/search/tracking.h"

/* Of the progress. */
static const double first_share = 0.9;

enum {
    BLOCK = 1 << 21,      /* samples */
    LEAST_FRAMES = 32,    /* that a longer scale leaves */
    LEAST_BUDGET = 32768, /* frames at shorter scales, */
    BUDGET_PER_FRAME = 4, /* or so many for each of the first */
    TRIAL_FRAMES = 512,   /* what it costs to begin one */
    PADDING = 2,          /* widths round a burst */
    MOST_FAILURES = 3     /* more than the successes, in one region */
};

typedef struct {
    const ph_signal *signal; /* from `start` to `end` */
    phast_opts opts;         /* of the first scale, with that signal's origin */
    const ph_survey *survey;
    phast_tracks *tracks; /* those that a trial put in have the id -1 */
    double duration, budget;
    double power; /* that stands above the noise */
} search;

typedef struct {
    ph_range time, band;
    double longest; /* of the tracks in it that may be replaced, in seconds */
} box;

static bool lies_in(const ph_track *track, const box *b)
{
    const double hertz =
        ph_track_frequency(track, PHAST_UNIT_HERTZ, (track->start + track->end) / 2);
    return track->id > 0 && track->start >= b->time.low && track->end <= b->time.high &&
           hertz >= b->band.low && hertz <= b->band.high && track->end - track->start <= b->longest;
}

static box whole_box(ph_range band)
{
    return (box){{-INFINITY, INFINITY}, band, INFINITY};
}

static phast_status copy_tracks(phast_ctx *ctx, const search *s, const box *b, bool inside,
                                phast_tracks **copy)
{
    phast_status status = ph_tracks_create_like(ctx, s->tracks, copy);
    for (int32_t i = 0; !status && i < s->tracks->count; i++)
        if (lies_in(&s->tracks->items[i], b) == inside)
            status = ph_tracks_append_copy(ctx, *copy, &s->tracks->items[i]);
    return status;
}

static double tracks_at_once(const search *s, ph_range band)
{
    const box b = whole_box(band);
    double sum = 0;
    for (const ph_track *track = s->tracks->items; track < s->tracks->items + s->tracks->count;
         track++)
        sum += lies_in(track, &b) ? track->end - track->start : 0;
    return sum / s->duration;
}

/* Finds the tracks of `signal` with these options. If they cost less than `*best`, they take its
 * place. */
static phast_status compete(phast_ctx *ctx, const search *s, const ph_signal *signal,
                            phast_opts opts, phast_tracks **best, bool *won)
{
    ph_plan plan;
    phast_tracks *found = NULL;
    double change = 0;
    opts.fit = false;
    opts.hop = NAN;
    phast_status status = ph_plan_make(ctx, PH_TRACKS, signal, &opts, &plan);
    plan.noise = opts.time_scale < s->opts.time_scale ? s->survey : NULL;
    if (!status)
        status = ph_tracks_find(ctx, &plan, &found);
    if (!status && found->count)
        status = ph_cost_change(ctx, &plan, *best, found, &change);
    const bool cheaper = !status && change < 0;
    ph_tracks_free(cheaper ? *best : found);
    *best = cheaper ? found : *best;
    *won |= cheaper;
    return status;
}

/* Tries each of the options in turn, in place of the tracks in a box. */
static phast_status try_box(phast_ctx *ctx, search *s, const ph_signal *signal, const box *b,
                            const phast_opts *trials, int count, bool *won)
{
    phast_tracks *best = NULL, *tracks = s->tracks;
    phast_status status = copy_tracks(ctx, s, b, true, &best);
    *won = false;
    for (int i = 0; !status && i < count; i++)
        status = compete(ctx, s, signal, trials[i], &best, won);
    for (int32_t i = tracks->count - 1; !status && *won && i >= 0; i--)
        if (lies_in(&tracks->items[i], b)) {
            ph_track_free(&tracks->items[i]);
            tracks->items[i] = tracks->items[--tracks->count];
        }
    for (int32_t i = 0; !status && *won && i < best->count; i++) {
        best->items[i].id = -1;
        status = ph_tracks_append(ctx, tracks, &best->items[i]);
    }
    ph_tracks_free(best);
    return status;
}

static phast_opts at_scale(const search *s, ph_range band, double scale)
{
    phast_opts opts = s->opts;
    opts.time_scale = scale;
    opts.fmax = fmin(opts.fmax, band.high);
    opts.fmin =
        fmin(fmax(fmax(opts.fmin, band.low), 1.05 * PH_TONAL_FEWEST_CYCLES / scale), opts.fmax);
    return opts;
}

static bool is_crossed(const search *s, const box *b)
{
    const box band = whole_box(b->band);
    for (const ph_track *track = s->tracks->items; track < s->tracks->items + s->tracks->count;
         track++)
        if (track->start < b->time.low && track->end > b->time.high && lies_in(track, &band))
            return true;
    return false;
}

/* A burst is the cells from `first` on that are loud, or lie under a track that may be replaced or
 * near either. Returns the cell after it. */
static int64_t end_of_burst(const bool *active, int64_t first, int64_t count)
{
    int64_t end = first + 1;
    for (int64_t k = end; k < count && k <= end + 2 * PADDING; k++)
        end = active[k] ? k + 1 : end;
    return end;
}

/* `block` is what the tracks outside the box leave, less any rumble below its band. */
static phast_status try_bursts(phast_ctx *ctx, search *s, const ph_signal *block, const box *b,
                               const ph_region *region, double width, bool brief_only)
{
    const int64_t cell = (int64_t)ceil(width * block->rate),
                  count = (block->length + cell - 1) / cell;
    const double step = (double)cell / block->rate, present = s->opts.time_scale;
    bool *active = NULL;
    phast_status status = ph_find_bursts(ctx, block, b->band, cell, &active);
    if (status)
        return status;
    for (const ph_track *track = s->tracks->items; track < s->tracks->items + s->tracks->count;
         track++)
        for (int64_t k = (int64_t)fmax((track->start - b->time.low) / step, 0);
             lies_in(track, b) && k < count && b->time.low + (double)k * step < track->end; k++)
            active[k] = true;
    int failures = 0;
    for (int64_t first = 0, end = 0; !status && first < count && failures < MOST_FAILURES;
         first = end) {
        end = active[first] ? end_of_burst(active, first, count) : first + 1;
        box burst = *b;
        burst.time = (ph_range){b->time.low + (double)(first - PADDING) * step,
                                b->time.low + (double)(end + PADDING) * step};
        const double length = burst.time.high - burst.time.low;
        const double scale = fmax(fmin(region->time_scale, present / 4), length / s->budget);
        if (!active[first] || s->budget < 1 || scale > present / 2 ||
            (brief_only && (double)(end - first) > ph_brief_burst))
            continue;
        /* A brief burst may sweep on, too faintly for the survey. */
        phast_opts opts =
            at_scale(s, (ph_range){b->band.low, b->band.high * (brief_only ? 4 : 1)}, scale);
        opts.channel = opts.mix.count = 0;
        opts.time_origin = b->time.low;
        opts.start = fmax(burst.time.low, b->time.low);
        opts.end = fmin(burst.time.high, b->time.high);
        /* A longer track has taken some of the burst, and faint ones would only undo that. */
        if (is_crossed(s, &burst))
            opts.range_db = fmin(opts.range_db, ph_crossed_range_db);
        bool won;
        /* The survey cannot tell how quick a brief burst is, so it gets a second scale. */
        phast_opts trials[2] = {opts, opts};
        trials[1].time_scale /= 2;
        const bool twice = brief_only && 2 * PH_TONAL_FEWEST_CYCLES < opts.fmin * scale;
        status = try_box(ctx, s, block, &burst, trials, 1 + twice, &won);
        s->budget -= length / scale * (1 + 2 * twice) + TRIAL_FRAMES * (1 + twice);
        failures += won ? -1 : 1;
    }
    ph_free(active);
    return status;
}

static ph_signal block_at(const search *s, int64_t first, ph_range *time)
{
    ph_signal part = *s->signal;
    part.samples += first * part.channels;
    part.length = part.length - first < BLOCK ? part.length - first : BLOCK;
    time->low = s->opts.time_origin + (double)first / part.rate;
    time->high = time->low + (double)part.length / part.rate;
    return part;
}

/* Work goes as one over the scale, so a shorter one runs only on bursts. Tracks that are long
 * beside them are subtracted first. Where the survey sees no gain, only brief bursts are tried. */
static phast_status try_shorter(phast_ctx *ctx, search *s, const ph_region *region, int64_t first,
                                int64_t end)
{
    const double present = s->opts.time_scale, cycles = region->median * present;
    const double width = present * ph_wavelet_frames(cycles);
    const bool gains = (cycles >= ph_high_cycles && region->power > ph_main_region * s->power) ||
                       (region->time_scale < present / 3 && region->gain > ph_gain_if_shorter);
    box b = {.band = {fmax(region->low, s->opts.fmin), fmin(region->high, s->opts.fmax)},
             .longest = ph_longest_replaced * width};
    if (b.band.low >= b.band.high || (!gains && tracks_at_once(s, b.band) > ph_sparse_tracks))
        return PHAST_OK;
    phast_status status = PHAST_OK;
    for (; !status && first < end && s->budget >= 1; first += BLOCK) {
        const ph_signal part = block_at(s, first, &b.time);
        phast_tracks *others = NULL;
        ph_signal block = {0};
        status = copy_tracks(ctx, s, &b, false, &others);
        if (!status)
            status = ph_leave_residual(ctx, &part, s->opts.channel, b.time.low, others, &block);
        ph_tracks_free(others);
        if (!status)
            status = ph_keep_band(ctx, (ph_range){b.band.low, INFINITY}, &block);
        if (!status)
            status = try_bursts(ctx, s, &block, &b, region, width, !gains);
        ph_signal_clear(&block);
    }
    return status;
}

/* Bursts that lie under longer tracks show only in the residual. */
static phast_status try_residual(phast_ctx *ctx, search *s, int64_t first)
{
    ph_range time;
    ph_signal block;
    ph_survey *survey = NULL;
    ph_region regions[PH_MAX_REGIONS];
    phast_opts opts = s->opts;
    opts.channel = 0;
    const ph_signal part = block_at(s, first, &time);
    phast_status status =
        ph_leave_residual(ctx, &part, s->opts.channel, time.low, s->tracks, &block);
    if (!status)
        status = ph_survey_make(ctx, &block, &opts, (ph_survey_spec){.seconds = NAN}, &survey);
    ph_signal_clear(&block);
    const int count =
        status ? 0 : ph_find_regions(survey, opts.time_scale, opts.time_scale, regions);
    for (int i = 0; !status && i < count && regions[i].power >= ph_faintest_region * s->power;
         i++) {
        status = try_shorter(ctx, s, &regions[i], first, first + 1);
    }
    ph_free(survey);
    return status;
}

static phast_status try_log_scales(phast_ctx *ctx, search *s)
{
    ph_region regions[PH_MAX_REGIONS];
    const int count =
        ph_find_regions(s->survey, s->opts.time_scale, s->duration / LEAST_FRAMES, regions);
    for (int i = 0; i < count; i++)
        s->power += regions[i].power;
    phast_status status = PHAST_OK;
    for (const ph_region *region = regions;
         !status && region < regions + count && region->power >= ph_faintest_region * s->power;
         region++) {
        const box b = whole_box((ph_range){region->low, region->high});
        const phast_opts opts = at_scale(s, b.band, region->time_scale);
        bool won = false;
        if (opts.fmin < opts.fmax && region->time_scale > 6 * s->opts.time_scale &&
            region->gain > ph_gain_if_longer && tracks_at_once(s, b.band) <= ph_few_tracks)
            status = try_box(ctx, s, s->signal, &b, &opts, 1, &won);
        if (!status && !won)
            status = try_shorter(ctx, s, region, 0, s->signal->length);
    }
    const bool few = count && tracks_at_once(s, (ph_range){0, INFINITY}) <= ph_few_tracks;
    for (int64_t first = 0; !status && few && first < s->signal->length; first += BLOCK)
        status = try_residual(ctx, s, first);
    return status;
}

/* Evenly spaced rows are one region. A track with many coefficients may be a carrier and its
 * sidebands: finer rows part closer ones, and the others follow faint ones better. */
static phast_status try_linear_scales(phast_ctx *ctx, search *s)
{
    const box b = whole_box((ph_range){-INFINITY, INFINITY});
    const double frames = s->duration / s->opts.time_scale;
    bool busy = false, won;
    for (const ph_track *track = s->tracks->items; track < s->tracks->items + s->tracks->count;
         track++)
        busy |= (double)(track->phase.count + track->amplitude.count) > ph_busy_track * frames;
    phast_opts trials[2] = {s->opts, s->opts};
    trials[0].time_scale = trials[1].time_scale = 4 * s->opts.time_scale;
    trials[0].row_step /= 4;
    trials[1].row_step /= 2;
    return busy && frames >= 4 * LEAST_FRAMES && 4 * s->tracks->grid.rows < PH_MAX_ROWS &&
                   tracks_at_once(s, b.band) <= ph_few_tracks
               ? try_box(ctx, s, s->signal, &b, trials, 2, &won)
               : PHAST_OK;
}

static phast_status find_at_scales(phast_ctx *ctx, const ph_plan *plan, phast_tracks **tracks)
{
    ph_plan first = *plan;
    /* The abrupt ends of a track would hear a rumble that the search's filter let in. */
    if (plan->survey && isnan(plan->given.fmin) && plan->layout.grid.scale == PHAST_SCALE_LOG)
        first.opts.fmin = ph_above_rumble(plan->survey, first.opts.fmin);
    if (!plan->survey || !plan->opts.refine || !isnan(plan->given.time_scale) ||
        !isnan(plan->given.row_step))
        return ph_tracks_find(ctx, &first, tracks);
    /* Tracks that are left out would be missed in the residual, so they go last. */
    first.opts.min_duration = first.info.opts.min_duration = NAN;
    phast_status status = PH_STAGE(ctx, 0, first_share, ph_tracks_find(ctx, &first, tracks));
    const ph_signal stretch = ph_signal_stretch(&plan->signal, &first.opts);
    search s = {&stretch, first.opts, plan->survey, *tracks, (double)stretch.length / stretch.rate,
                0,        0};
    s.budget = fmax(LEAST_BUDGET, BUDGET_PER_FRAME * s.duration / s.opts.time_scale);
    if (s.opts.axis == PH_AXIS_LINEAR) {
        s.signal = &plan->signal;
        status =
            status ? status : PH_STAGE(ctx, first_share, first_share, try_linear_scales(ctx, &s));
    } else {
        s.opts.time_origin +=
            (double)(stretch.samples - plan->signal.samples) / stretch.channels / stretch.rate;
        s.opts.start = s.opts.end = NAN;
        status = status ? status : PH_STAGE(ctx, first_share, first_share, try_log_scales(ctx, &s));
    }
    const ph_range inside = ph_signal_interior(&plan->signal, plan->opts.time_origin);
    for (int32_t i = 0; !status && i < (*tracks)->count; i++)
        if (!ph_track_fade(&(*tracks)->items[i], s.opts.time_scale, stretch.rate, inside.low,
                           inside.high))
            status = PH_NO_MEMORY(ctx);
    if (status)
        return status;
    (*tracks)->info.opts.min_duration = plan->opts.min_duration;
    ph_tracks_filter_and_number(&plan->opts, *tracks);
    return PHAST_OK;
}

phast_status ph_find_fitted_tracks(phast_ctx *ctx, const ph_plan *plan, phast_tracks **tracks)
{
    const phast_status status = find_at_scales(ctx, plan, tracks);
    /* What the user's own limits leave out is no surprise. */
    if (status || !isnan(plan->opts.min_duration) || !isnan(plan->opts.range_db))
        return status;
    double energy = 0;
    for (int32_t i = 0; i < (*tracks)->count; i++)
        energy += ph_spline_energy(&(*tracks)->items[i].amplitude);
    const ph_signal stretch = ph_signal_stretch(&plan->signal, &plan->opts);
    ph_record_share(&(*tracks)->info, energy * stretch.rate / (double)stretch.length,
                    plan->standing);
    return PHAST_OK;
}
