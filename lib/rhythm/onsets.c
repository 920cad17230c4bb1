#include "rhythm/onsets.h"

#include "base/context.h"
#include "base/memory.h"
#include "rhythm/flux.h"
#include "rhythm/settings.h"

/* The default band: eight octaves, which reach the cymbals; lines need only the lower seven. */
#define HIGHEST_BAND (256 * PH_LOWEST_NOTE)
#define HIGHEST_LINE (128 * PH_LOWEST_NOTE)
#define TOP_SHARE_OF_RATE 0.45
#define FASTEST_SOUND_RATE 192000.0
/* A slow signal still gets four octaves. */
#define LEAST_BAND_RATIO 16.0
/* The ITFR hears a legato change of note, and the member hears drums: this balances them. */
#define LINES_WEIGHT 0.3F
/* The share of the work that is the CLAWT's. */
#define MEMBER_SHARE 0.25
/* Seconds around `start` and `end` that still bear on the tempo and the metre. */
#define CONTEXT 30.0
/* A recording that starts in mid-sound rises from nothing. Its first frames are held to the
 * largest value in the next few seconds. */
enum { OPENING_FRAMES = 12, OPENING_CONTEXT = 500 };

void ph_onsets_clear(ph_onsets *onsets)
{
    ph_free(onsets->strength);
    ph_free(onsets->registers);
    ph_free(onsets->chords);
    *onsets = (ph_onsets){0};
}

static phast_status allocate(phast_ctx *ctx, const phast_opts *opts, bool cues, ph_onsets *onsets)
{
    const double floats = cues ? 1 + PH_REGISTERS + (double)PH_NOTES / PH_FRAMES_PER_CHORD : 1;
    const phast_status status =
        ph_check_memory(ctx, opts, (double)onsets->count * floats * sizeof(float));
    if (status)
        return status;
    const size_t count = (size_t)onsets->count;
    onsets->strength = ph_alloc(count, sizeof(float));
    if (cues) {
        onsets->registers = ph_alloc(count, PH_REGISTERS * sizeof(float));
        onsets->chords = ph_alloc(count / PH_FRAMES_PER_CHORD + 1, PH_NOTES * sizeof(float));
    }
    const bool complete = onsets->strength && (!cues || (onsets->registers && onsets->chords));
    return complete ? PHAST_OK : PH_NO_MEMORY(ctx);
}

static void choose_band(const phast_opts *opts, double rate, phast_opts *inner)
{
    const bool ultrasound = rate > FASTEST_SOUND_RATE && isnan(opts->fmax);
    const double top = fmin(TOP_SHARE_OF_RATE * rate, ultrasound ? INFINITY : HIGHEST_BAND);
    inner->fmax = !isnan(opts->fmax) ? opts->fmax : opts->fmin > top / 2 ? rate / 2 : top;
    const double lowest = fmax(PH_LOWEST_NOTE, inner->fmax * PH_LOWEST_NOTE / (3 * HIGHEST_BAND));
    inner->fmin = isnan(opts->fmin) ? fmin(lowest, inner->fmax / LEAST_BAND_RATIO) : opts->fmin;
}

static phast_status listen(phast_ctx *ctx, ph_flux_source source, const ph_signal *signal,
                           const phast_opts *inner, float weight, phast_info *info,
                           ph_onsets *onsets)
{
    const bool member = source == PH_FLUX_MEMBER;
    const ph_stage whole =
        ph_enter_stage(ctx, member ? 0 : MEMBER_SHARE, member ? MEMBER_SHARE : 1);
    phast_info ran;
    const phast_status status = ph_add_flux(ctx, source, signal, inner, weight, &ran, onsets);
    ctx->stage = whole;
    if (!status)
        ph_inherit_info(info, &ran);
    return status;
}

phast_status ph_onsets_of_sound(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                double margin, bool cues, phast_info *info, ph_onsets *onsets)
{
    *onsets = (ph_onsets){.rate = fmin(PH_ONSET_RATE, signal->rate)};
    phast_grid span;
    phast_status status =
        ph_frames_in_span(ctx, signal, opts, 1 / onsets->rate, margin, &onsets->first, &span);
    if (status)
        return status;
    onsets->count = span.frames;
    status = allocate(ctx, opts, cues, onsets);

    phast_opts inner = ph_inner_opts(opts, PH_MODEL_TONAL);
    inner.channel = opts->channel;
    inner.time_origin = 0;
    inner.start = onsets->first ? ((double)onsets->first - 0.5) * span.hop : 0;
    inner.end = ((double)(onsets->first + onsets->count) - 0.5) * span.hop;
    choose_band(opts, signal->rate, &inner);
    info->opts.fmin = inner.fmin;
    info->opts.fmax = inner.fmax;

    const bool bands = opts->onset_form == PH_ONSETS_BANDS;
    if (!status && (bands || cues))
        status = listen(ctx, PH_FLUX_MEMBER, signal, &inner, bands ? 1 : 0, info, onsets);
    if (isnan(opts->fmax) && inner.fmax <= HIGHEST_BAND && inner.fmin < HIGHEST_LINE)
        inner.fmax = fmin(inner.fmax, HIGHEST_LINE);
    if (!status)
        status = listen(ctx, bands ? PH_FLUX_LINES : PH_FLUX_ENVELOPE, signal, &inner,
                        bands ? LINES_WEIGHT : 1, info, onsets);
    return status;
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
        ph_mix(function->samples + i * function->channels, 1, function->channels, channel, &value);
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

static void limit_opening(float *values, int64_t count, int64_t stride)
{
    if (count <= OPENING_FRAMES)
        return;
    float limit = values[OPENING_FRAMES * stride];
    for (int64_t i = OPENING_FRAMES; i < count && i < OPENING_CONTEXT; i++)
        limit = fmaxf(limit, values[i * stride]);
    for (int64_t i = 0; i < OPENING_FRAMES; i++)
        values[i * stride] = fminf(values[i * stride], limit);
}

phast_status ph_onsets_for_tempo(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                 bool cues, phast_info *info, ph_onsets *onsets)
{
    *onsets = (ph_onsets){.rate = PH_ONSET_RATE};
    phast_status status;
    if (opts->from_onsets) {
        status = resample(ctx, signal, signal, 0, opts, onsets);
    } else if (signal->rate >= PH_ONSET_RATE) {
        status = ph_onsets_of_sound(ctx, signal, opts, CONTEXT, cues, info, onsets);
    } else {
        ph_onsets slow;
        status = ph_onsets_of_sound(ctx, signal, opts, CONTEXT, false, info, &slow);
        const ph_signal function = {slow.strength, slow.count, 1, slow.rate};
        if (!status)
            status = resample(ctx, signal, &function, slow.first, opts, onsets);
        ph_onsets_clear(&slow);
    }
    if (status)
        return status;
    limit_opening(onsets->strength, onsets->count, 1);
    for (int i = 0; i < PH_REGISTERS && onsets->registers; i++)
        limit_opening(onsets->registers + i, onsets->count, PH_REGISTERS);
    return PHAST_OK;
}
