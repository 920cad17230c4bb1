#include "denoise/denoise.h"

#include "base/context.h"
#include "base/memory.h"
#include "denoise/wiener.h"
#include "multiscale/multiscale.h"
#include "pitch/guides.h"
#include "playback/playback.h"

/* A long signal is taken in blocks, each with its own plan, tracks and noise. A block has up to so
 * many samples, or so many frames of a time scale that is given, and shares a part with the next.
 */
static const double block_samples = 0x1p20, block_frames = 512, shared_part = 1.0 / 32;
/* Samples over which the noise returns at `start` and `end`. */
static const double edge_samples = 256;
/* Floats that a block takes for each of a channel's, beside its channels' residuals. */
static const double floats_held = 9;
/* Of the progress. */
static const double tracks_share = 0.75, residual_share = 0.1;

typedef struct {
    const ph_signal *signal;
    float *sound, *noise;
    int64_t first, end;     /* the block's samples */
    double rise, fall;      /* how many of them, at each end, remove less than all their noise */
    int64_t written;        /* the outputs are set before this sample */
    float *residual, *mono; /* every channel's; and one's, with its tracks after it */
} block;

phast_status ph_planned_tracks(phast_ctx *ctx, const ph_plan *plan, phast_tracks **tracks)
{
    return (plan->opts.follow ? ph_followed_tracks : ph_find_fitted_tracks)(ctx, plan, tracks);
}

/* Starts the outputs as if there were no noise. */
static void copy_until(block *b, int64_t end)
{
    const int64_t width = (int64_t)b->signal->channels * ph_signal_parts(b->signal);
    for (int64_t i = b->written * width; i < end * width; i++) {
        if (b->sound)
            b->sound[i] = b->signal->samples[i];
        if (b->noise)
            b->noise[i] = 0;
    }
    b->written = end;
}

static phast_status pass_through(phast_ctx *ctx, block *b, int64_t end, double done)
{
    phast_status status = PHAST_OK;
    while (!status && b->written < end) {
        copy_until(b, end - b->written < PH_LONG_STEP ? end : b->written + PH_LONG_STEP);
        status = ph_progress(ctx, done);
    }
    return status;
}

/* Fades that overlap sum to 1. */
static float fade(double samples, double length)
{
    const double u = (samples + 0.5) / length;
    return u < 1 ? (float)(u * u * (3 - 2 * u)) : 1;
}

static phast_status filter_channel(phast_ctx *ctx, const block *b, const ph_plan *plan, int channel)
{
    const ph_signal *signal = &plan->signal;
    const int64_t parts = ph_signal_parts(signal), width = signal->channels * parts;
    float *tracks = b->mono + signal->length * parts;
    for (int64_t n = 0; n < signal->length; n++)
        for (int64_t i = n * parts, at = n * width + channel * parts; i < (n + 1) * parts;
             i++, at++) {
            b->mono[i] = b->residual[at];
            tracks[i] = signal->samples[at] - b->residual[at];
        }
    const ph_wiener_spec spec = {signal->length, signal->is_complex,
                                 plan->opts.time_scale * signal->rate, plan->opts.denoise};
    const phast_status status = ph_keep_noise(ctx, &spec, b->mono, tracks);
    for (int64_t n = 0; !status && n < signal->length; n++) {
        const float share =
            fade((double)n, b->rise) * fade((double)(signal->length - 1 - n), b->fall);
        for (int64_t part = 0; part < parts; part++) {
            const int64_t at = (b->first + n) * width + channel * parts + part;
            if (b->sound)
                b->sound[at] -= share * b->mono[n * parts + part];
            if (b->noise)
                b->noise[at] += share * b->mono[n * parts + part];
        }
    }
    return status;
}

static phast_status denoise_block(phast_ctx *ctx, block *b, const phast_opts *opts)
{
    ph_signal part = *b->signal;
    part.samples += b->first * part.channels * ph_signal_parts(&part);
    part.length = b->end - b->first;
    ph_plan plan;
    phast_tracks *tracks = NULL;
    phast_status status = PH_STAGE(ctx, 0, 0, ph_plan_make(ctx, PH_TRACKS, &part, opts, &plan));
    if (!status)
        status = PH_STAGE(ctx, 0, tracks_share, ph_planned_tracks(ctx, &plan, &tracks));
    const ph_playback playback = {.tracks = tracks,
                                  .signal = &part,
                                  .opts = &plan.opts,
                                  .ratio = 1,
                                  .stretch = 1,
                                  .length = part.length,
                                  .residual = b->residual};
    if (!status)
        status =
            PH_STAGE(ctx, tracks_share, tracks_share + residual_share, ph_play(ctx, &playback));
    ph_tracks_free(tracks);
    ph_free(plan.survey);
    copy_until(b, b->end);
    const double each = (1 - tracks_share - residual_share) / part.channels;
    for (int channel = 0; !status && channel < part.channels; channel++) {
        const double from = 1 - (part.channels - channel) * each;
        status = PH_STAGE(ctx, from, from + each, filter_channel(ctx, b, &plan, channel));
    }
    return status;
}

phast_status ph_denoise(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                        float *sound, float *noise)
{
    const int64_t parts = ph_signal_parts(signal), width = signal->channels * parts;
    const ph_signal stretch = ph_signal_stretch(signal, opts);
    const int64_t first = (stretch.samples - signal->samples) / width;
    const double most = fmax(block_samples, block_frames * opts->time_scale * signal->rate);
    const int64_t count = (int64_t)ceil((double)stretch.length / most);
    const int64_t hop = (stretch.length + count - 1) / count;
    const int64_t shared = count > 1 ? (int64_t)(shared_part * (double)hop) : 0;
    const size_t values = (size_t)((hop + shared) * parts);
    phast_status status =
        ph_check_span(ctx, opts, opts->time_origin + (double)signal->length / signal->rate);
    if (!status)
        status = ph_check_memory(
            ctx, opts, (double)(values * sizeof(float)) * (floats_held + signal->channels));
    if (status)
        return status;
    block b = {.signal = signal,
               .residual = ph_alloc(values, (size_t)signal->channels * sizeof(float)),
               .mono = ph_alloc(values, 2 * sizeof(float))};
    b.sound = sound;
    b.noise = noise;
    phast_opts own = *opts;
    own.start = own.end = NAN;
    status = b.residual && b.mono ? pass_through(ctx, &b, first, 0) : PH_NO_MEMORY(ctx);
    for (int64_t i = 0; !status && i < count; i++) {
        b.first = first + i * hop;
        b.end = i + 1 < count ? b.first + hop + shared : first + stretch.length;
        b.rise = i ? (double)shared : b.first ? edge_samples : 0;
        b.fall = i + 1 < count ? (double)shared : b.end < signal->length ? edge_samples : 0;
        status = PH_STAGE(ctx, (double)i / (double)count, (double)(i + 1) / (double)count,
                          denoise_block(ctx, &b, &own));
    }
    ph_free(b.residual);
    ph_free(b.mono);
    return status ? status : pass_through(ctx, &b, signal->length, 1);
}
