#include "rhythm/onsets.h"

#include "base/context.h"
#include "base/memory.h"
#include "rhythm/flux.h"
#include "rhythm/harmony.h"
#include "rhythm/learnt.h"
#include "rhythm/semitones.h"
#include "rhythm/settings.h"

/* Quarter tones tell notes apart, and vibrato stays within a neighbour. A signal that is too slow
 * to be sound has no notes, and needs the shorter windows of wider bands. */
enum { BANDS_PER_OCTAVE = 24, SLOW_BANDS_PER_OCTAVE = 6 };
/* The ITFR hears a legato change of note, and the member hears drums: this balances them. */
#define LINES_WEIGHT 0.3F
/* The shares of the work that are the semitones', and of the rest the CLAWT's. */
#define SEMITONES_SHARE 0.125
#define MEMBER_SHARE 0.25
/* Seconds around `start` and `end` that still bear on the tempo and the metre. */
#define CONTEXT 30.0
/* And frames that bear on the rises: the slowest band's delay, and more. */
enum { RISE_CONTEXT = 32 };
/* A recording that starts in mid-sound rises from nothing. Its first frames are held to the
 * largest value in the next few seconds. */
enum { OPENING_FRAMES = 12, OPENING_CONTEXT = 500 };

void ph_onsets_clear(ph_onsets *onsets)
{
    ph_free(onsets->strength);
    ph_image_free(onsets->semitones);
    *onsets = (ph_onsets){0};
}

static phast_status allocate(phast_ctx *ctx, const phast_opts *opts, bool learnt, ph_onsets *onsets)
{
    const size_t count = (size_t)onsets->count, series = learnt ? 7 : 3;
    const phast_status status =
        ph_check_memory(ctx, opts, (double)(count * series * sizeof(float)));
    if (status)
        return status;
    onsets->strength = ph_alloc(count, series * sizeof(float));
    if (!onsets->strength)
        return PH_NO_MEMORY(ctx);
    onsets->level = onsets->strength + count;
    onsets->change = onsets->level + count;
    if (learnt) {
        onsets->beat = onsets->change + count;
        onsets->downbeat = onsets->beat + count;
        onsets->pulse = onsets->downbeat + count;
        onsets->rise = onsets->pulse + count;
    }
    return PHAST_OK;
}

static phast_status find_rises(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                               phast_info *info, ph_onsets *onsets)
{
    phast_opts inner = ph_inner_opts(opts, PH_MODEL_TONAL);
    inner.channel = opts->channel;
    inner.time_origin = 0;
    inner.start = onsets->first ? ((double)onsets->first - 0.5) / onsets->rate : 0;
    inner.end = ((double)(onsets->first + onsets->count) - 0.5) / onsets->rate;
    const ph_range band = ph_onset_band(opts, signal->rate, false);
    info->opts.fmin = inner.fmin = band.low;
    info->opts.fmax = inner.fmax = band.high;

    const bool bands = info->opts.onset_form == PH_ONSETS_BANDS;
    const bool slow = signal->rate < PH_SLOWEST_SOUND_RATE;
    if (bands)
        inner.bins_per_octave = slow ? SLOW_BANDS_PER_OCTAVE : BANDS_PER_OCTAVE;
    const phast_status status =
        bands ? PH_STAGE(ctx, 0, MEMBER_SHARE,
                         ph_add_flux(ctx, PH_FLUX_MEMBER, signal, &inner, 1, info, onsets))
              : PHAST_OK;
    if (bands && slow && !inner.model) /* a model that was given is there to be used */
        return status;
    inner.fmax = ph_onset_band(opts, signal->rate, true).high;
    const ph_flux_source source = bands ? PH_FLUX_LINES : PH_FLUX_ENVELOPE;
    return status ? status
                  : PH_STAGE(ctx, MEMBER_SHARE, 1,
                             ph_add_flux(ctx, source, signal, &inner, bands ? LINES_WEIGHT : 1,
                                         info, onsets));
}

static phast_status find_onsets(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                bool for_tempo, phast_info *info, ph_onsets *onsets)
{
    *onsets = (ph_onsets){.rate = fmin(PH_ONSET_RATE, signal->rate)};
    const bool learnt = info->opts.onset_form == PH_ONSETS_LEARNT;
    const double hop = 1 / onsets->rate,
                 margin = for_tempo || learnt ? CONTEXT : RISE_CONTEXT * hop;
    phast_grid span;
    phast_status status = ph_frames_in_span(ctx, signal, opts, hop, margin, &onsets->first, &span);
    if (status)
        return status;
    onsets->count = span.frames;
    status = allocate(ctx, opts, learnt, onsets);
    phast_tfr *semitones = NULL;
    const int64_t first = onsets->first / 2, last = (onsets->first + onsets->count - 1) / 2;
    if (!status && (learnt || (for_tempo && ph_semitones_suit(signal, opts))))
        status = PH_STAGE(ctx, 0, SEMITONES_SHARE,
                          ph_semitones(ctx, signal, info, first, last + 1 - first, &semitones));
    if (!status && semitones && for_tempo)
        status = ph_harmonic_change(ctx, semitones, onsets);
    if (!status)
        status = PH_STAGE(ctx, SEMITONES_SHARE, 1,
                          learnt ? ph_learnt_onsets(ctx, semitones, opts, info, onsets)
                                 : find_rises(ctx, signal, opts, info, onsets));
    onsets->semitones = semitones;
    onsets->sound = learnt ? signal : NULL;
    return status;
}

phast_status ph_onsets_of_sound(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                phast_info *info, ph_onsets *onsets)
{
    return find_onsets(ctx, signal, opts, false, info, onsets);
}

/* A triangle as wide as the coarser of the two rates: it interpolates up and averages down. */
static float value_at(const ph_signal *function, int channel, double position)
{
    const double reach = fmax(1, function->rate / PH_ONSET_RATE);
    const int64_t last = (int64_t)fmin(position + reach, (double)(function->length - 1));
    double sum = 0, weights = 0;
    for (int64_t i = (int64_t)fmax(0, ceil(position - reach)); i <= last; i++) {
        const double weight = 1 - fabs((double)i - position) / reach;
        float value;
        ph_signal_read(function, channel, i, 1, &value);
        sum += weight * value;
        weights += weight;
    }
    return weights > 0 ? (float)(sum / weights) : 0;
}

/* The function's first sample is `skipped` samples into the input. */
static phast_status resample(phast_ctx *ctx, const ph_signal *input, const ph_signal *function,
                             int64_t skipped, const phast_opts *opts, ph_onsets *onsets)
{
    phast_grid span;
    phast_status status =
        ph_frames_in_span(ctx, input, opts, 1 / PH_ONSET_RATE, CONTEXT, &onsets->first, &span);
    if (status)
        return status;
    onsets->count = span.frames;
    status = allocate(ctx, opts, false, onsets);
    const int channel = function == input ? opts->channel : 0;
    for (int64_t i = 0; i < onsets->count && !status; i++) {
        const double position = (double)(onsets->first + i) * function->rate / PH_ONSET_RATE;
        const double last = (double)(function->length - 1);
        onsets->strength[i] = value_at(function, channel, fmin(position - (double)skipped, last));
    }
    return status;
}

static void limit_opening(float *values, int64_t count)
{
    if (count <= OPENING_FRAMES)
        return;
    float limit = values[OPENING_FRAMES];
    for (int64_t i = OPENING_FRAMES; i < count && i < OPENING_CONTEXT; i++)
        limit = fmaxf(limit, values[i]);
    for (int64_t i = 0; i < OPENING_FRAMES; i++)
        values[i] = fminf(values[i], limit);
}

phast_status ph_onsets_for_tempo(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                 phast_info *info, ph_onsets *onsets)
{
    *onsets = (ph_onsets){.rate = PH_ONSET_RATE};
    phast_status status;
    if (opts->from_onsets) {
        status = resample(ctx, signal, signal, 0, opts, onsets);
    } else if (signal->rate >= PH_ONSET_RATE) {
        status = find_onsets(ctx, signal, opts, true, info, onsets);
    } else {
        ph_onsets slow;
        status = find_onsets(ctx, signal, opts, true, info, &slow);
        const ph_signal function = ph_mono_signal(slow.strength, slow.count, slow.rate);
        if (!status)
            status = resample(ctx, signal, &function, slow.first, opts, onsets);
        ph_onsets_clear(&slow);
    }
    if (!status)
        limit_opening(onsets->strength, onsets->count);
    return status;
}
