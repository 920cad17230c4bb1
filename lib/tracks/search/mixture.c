#include "tracks/search/mixture.h"

#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"
#include "tracks/search/knots.h"

/* Frames heard on each side of `start` and `end`. */
static const double context_frames = 16;
/* Keeps parts down to about 65 dB below the signal around them, unless range_db asks for more. */
static const double default_faintest = 1e-5, default_range_db = 65;
/* How many times the usual evidence a part needs at the most `denoise`. */
static const double greatest_strictness = 8;
enum { FEWEST_SAMPLES = 3 };

phast_status ph_mixture_open(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                             double highest, ph_mixture *mixture)
{
    *mixture = (ph_mixture){.ctx = ctx};
    const double start = isnan(opts->start) ? -INFINITY : opts->start;
    const double end = isnan(opts->end) ? INFINITY : opts->end;
    const double context = context_frames * opts->time_scale;
    const ph_subband_spec spec = {opts->time_scale, start - context, end + context, highest};
    const ph_subbands *bands = &mixture->bands;
    phast_status status = ph_subbands_create(ctx, signal, opts, &spec, &mixture->bands);
    if (status)
        return status;
    mixture->frame = fmin(fmax(opts->time_scale * bands->rate, 1), 1e6);
    mixture->stride = (int)fmin(round(mixture->frame), fmax(1, (double)bands->length / 16));
    mixture->start = fmax(0, floor((start - bands->origin) * bands->rate + 0.5)) - 0.5;
    mixture->end =
        fmin((double)bands->length - 1, ceil((end - bands->origin) * bands->rate - 0.5)) + 0.5;
    mixture->earliest = fmax(start, opts->time_origin);
    mixture->latest = fmin(end, opts->time_origin + (double)signal->length / signal->rate);
    mixture->lowest = 2 * M_PI * opts->fmin / bands->rate;
    mixture->highest = 2 * M_PI * opts->fmax / bands->rate;
    const double deeper_db = fmax(opts->range_db, default_range_db) - default_range_db;
    mixture->faintest = default_faintest * pow(10, -deeper_db / 10);
    mixture->strictness = pow(greatest_strictness, opts->denoise);
    status = ph_survey_open(ctx, bands, mixture->stride, &mixture->survey);
    if (status)
        return status;
    ph_survey_measure(&mixture->survey, bands);
    return ph_pool_create(ctx, ph_thread_count(opts->threads), &mixture->pool);
}

void ph_mixture_close(ph_mixture *mixture)
{
    for (int32_t i = 0; i < mixture->count; i++)
        ph_part_free(&mixture->parts[i]);
    ph_free(mixture->parts);
    ph_pool_free(mixture->pool);
    ph_census_free(&mixture->census);
    ph_survey_close(&mixture->survey);
    ph_subbands_free(&mixture->bands);
    *mixture = (ph_mixture){0};
}

bool ph_mixture_import(const ph_mixture *mixture, const ph_track *from, ph_track *track)
{
    const ph_subbands *bands = &mixture->bands;
    const double start = floor((from->start - bands->origin) * bands->rate + 0.5) - 0.5;
    const double end = ceil((from->end - bands->origin) * bands->rate - 0.5) + 0.5;
    *track = (ph_track){0};
    if (!(fmin(end, mixture->end) - fmax(start, mixture->start) >= FEWEST_SAMPLES))
        return true;
    if (!ph_track_copy(from, track))
        return false;
    track->start = fmax(start, mixture->start);
    track->end = fmin(end, mixture->end);
    ph_spline_rescale(&track->phase, 1, -bands->origin, 1);
    ph_spline_rescale(&track->amplitude, 1, -bands->origin, 1);
    ph_spline_rescale(&track->phase, bands->rate, 0, 1);
    ph_spline_rescale(&track->amplitude, bands->rate, 0, 1 / bands->gain);
    return true;
}

void ph_mixture_export(const ph_mixture *mixture, ph_track *track)
{
    const ph_subbands *bands = &mixture->bands;
    const double step = 1 / bands->rate;
    ph_spline_rescale(&track->phase, step, bands->origin, 1);
    ph_spline_rescale(&track->amplitude, step, bands->origin, bands->gain);
    track->start =
        track->start <= mixture->start ? mixture->earliest : bands->origin + step * track->start;
    track->end = track->end >= mixture->end ? mixture->latest : bands->origin + step * track->end;
}

bool ph_mixture_add(ph_mixture *mixture, ph_track *track, int32_t source)
{
    ph_part part = {.model = *track, .source = source};
    *track = (ph_track){0};
    if (!ph_spline_copy(&part.model.phase, &part.guide) ||
        !ph_reserve(&mixture->parts, &mixture->capacity, (size_t)mixture->count + 1,
                    sizeof *mixture->parts)) {
        ph_part_free(&part);
        return false;
    }
    mixture->parts[mixture->count++] = part;
    return true;
}

void ph_part_free(ph_part *part)
{
    ph_track_free(&part->model);
    ph_spline_free(&part->guide);
    *part = (ph_part){0};
}

void ph_mixture_subtract(ph_mixture *mixture, ph_part *part)
{
    ph_mixture_exchange(mixture, &part->model, -1, part->model.start, part->model.end);
    ph_spline_free(&part->guide);
    part->subtracted = true;
}

void ph_mixture_drop(ph_mixture *mixture, ph_part *part)
{
    if (part->subtracted)
        ph_mixture_exchange(mixture, &part->model, 1, part->model.start, part->model.end);
    ph_part_free(part);
}

void ph_mixture_compact(ph_mixture *mixture)
{
    int32_t kept = 0;
    for (int32_t i = 0; i < mixture->count; i++)
        if (!ph_part_is_empty(&mixture->parts[i]))
            mixture->parts[kept++] = mixture->parts[i];
    mixture->count = kept;
}

bool ph_mixture_take_census(ph_mixture *mixture)
{
    ph_mixture_compact(mixture);
    return ph_census_take(&mixture->census, mixture->count ? &mixture->parts->model : NULL,
                          sizeof(ph_part), mixture->count, 2 * mixture->stride,
                          mixture->bands.length);
}

static int by_key(const void *left, const void *right)
{
    const ph_rank *a = left;
    const ph_rank *b = right;
    return a->key != b->key ? (a->key < b->key ? -1 : 1) : a->part - b->part;
}

void ph_sort_ranks(ph_rank *ranks, int32_t count)
{
    qsort(ranks, (size_t)count, sizeof *ranks, by_key);
}

double ph_mixture_exchange(const ph_mixture *mixture, const ph_track *track, float sign,
                           double from, double to)
{
    return ph_subbands_exchange(&mixture->bands, track, sign, (int64_t)(from + 0.5),
                                (int64_t)(to - from), NULL, NULL);
}

bool ph_track_cut(const ph_track *from, double start, double end, ph_track *track)
{
    *track = (ph_track){from->id, from->parent, from->order, start, end, {0}, {0}, false};
    if (ph_splice(&(ph_cutting){&from->phase, start, end, 0}, 1, &track->phase) &&
        ph_splice(&(ph_cutting){&from->amplitude, start, end, 0}, 1, &track->amplitude))
        return true;
    ph_track_free(track);
    return false;
}
