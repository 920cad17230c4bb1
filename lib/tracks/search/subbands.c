#include "tracks/search/subbands.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "fft/fft.h"
#include "os/cpu.h"

/* Fewer samples a frame would make the bands' filters ring for longer than a track stays put. */
static const double samples_per_frame = 4;
/* In the bands' samples: a block, and how much of each end is spoilt by the filters' tails. */
enum { BLOCK = 1024, MARGIN = 48, FEWEST_SAMPLES = 64 };
/* Keeps a block of the signal within a few megasamples. */
static const double greatest_decimation = 16384;

typedef struct {
    const ph_signal *signal;
    int channel;
    int64_t first; /* the signal's sample at the bands' first */
    float offset;  /* the mean, which would otherwise step at each end */
    int size;      /* of a block, in the bands' samples */
    ph_fft *forward, *inverse;
    float *block, *spectrum, *folded, *band, *gains;
} splitter;

static int64_t choose_decimation(const ph_signal *signal, const ph_subband_spec *spec)
{
    const double wanted = fmin(spec->time_scale * signal->rate / samples_per_frame,
                               (double)signal->length / FEWEST_SAMPLES);
    int64_t decimation = (int64_t)fmax(1, fmin(wanted + 0.3, greatest_decimation));
    while (ph_fft_good_size(decimation) != decimation)
        decimation--;
    return decimation;
}

static void measure_level(splitter *s, ph_subbands *bands)
{
    const ph_signal *signal = s->signal;
    const int64_t step = s->size * bands->decimation;
    const int64_t end = (int64_t)fmin((double)signal->length,
                                      (double)(s->first + bands->length * bands->decimation));
    double sum = 0;
    float peak = 0;
    for (int64_t from = s->first; from < end; from += step) {
        const int64_t count = end - from < step ? end - from : step;
        ph_mix(signal->samples + from * signal->channels, count, signal->channels, s->channel,
               s->block);
        for (int64_t i = 0; i < count; i++) {
            sum += s->block[i];
            peak = fabsf(s->block[i]) > peak ? fabsf(s->block[i]) : peak;
        }
    }
    bands->gain = peak > 0 ? exp2(fmax(ilogbf(peak), -120)) : 1;
    s->offset = (float)(sum / (double)(end - s->first) / bands->gain);
}

static void load_block(const splitter *s, const ph_subbands *bands, int64_t first)
{
    const ph_signal *signal = s->signal;
    const int64_t size = s->size * bands->decimation;
    const int64_t start = s->first + first * bands->decimation;
    const int64_t from = start < 0 ? -start : 0;
    const int64_t to = signal->length - start < size ? signal->length - start : size;
    const double scale = 1 / bands->gain;
    memset(s->block, 0, (size_t)size * sizeof *s->block);
    ph_mix(signal->samples + (start + from) * signal->channels, to - from, signal->channels,
           s->channel, s->block + from);
    for (int64_t i = from; i < to; i++)
        s->block[i] = (float)(s->block[i] * scale) - s->offset;
}

/* Sampling a band folds its spectrum. Beyond 0 and half the rate a real signal's is mirrored. */
static void fold_band(const splitter *s, const ph_subbands *bands, int band)
{
    const int half = s->size / 2;
    const int64_t top = half * bands->decimation;
    for (int i = 0; i < s->size; i++) {
        const int64_t bin = (int64_t)(band - 1) * half + i;
        const int64_t source = bin < 0 ? -bin : bin > top ? 2 * top - bin : bin;
        const int place = band % 2 ? i : i < half ? i + half : i - half;
        s->folded[2 * place] = s->gains[i] * s->spectrum[2 * source];
        s->folded[2 * place + 1] =
            (source == bin ? s->gains[i] : -s->gains[i]) * s->spectrum[2 * source + 1];
    }
}

static void split_block(const splitter *s, const ph_subbands *bands, int64_t first)
{
    const int64_t kept = s->size - 2 * MARGIN;
    const int64_t count = bands->length - first < kept ? bands->length - first : kept;
    load_block(s, bands, first - MARGIN);
    ph_fft_run(s->forward, s->block, s->spectrum);
    for (int band = 0; band < bands->count; band++) {
        fold_band(s, bands, band);
        ph_fft_run(s->inverse, s->folded, s->band);
        float *real = ph_subband(bands, band) + first;
        for (int64_t i = 0; i < count; i++) {
            real[i] = s->band[2 * (MARGIN + i)];
            real[bands->length + i] = s->band[2 * (MARGIN + i) + 1];
        }
    }
}

static phast_status split(phast_ctx *ctx, splitter *s, ph_subbands *bands)
{
    s->size = (int)fmin(BLOCK, 2.0 * (double)ph_fft_good_size(bands->length / 2 + MARGIN + 1));
    const size_t size = (size_t)s->size;
    const int64_t block_size = s->size * bands->decimation;
    bands->values = ph_alloc((size_t)bands->length, (size_t)bands->count * 2 * sizeof(float));
    s->block = ph_alloc((size_t)block_size, sizeof(float));
    s->spectrum = ph_alloc((size_t)block_size + 2, sizeof(float));
    s->folded = ph_alloc(size, 2 * sizeof(float));
    s->band = ph_alloc(size, 2 * sizeof(float));
    s->gains = ph_alloc(size, sizeof(float));
    if (!bands->values || !s->block || !s->spectrum || !s->folded || !s->band || !s->gains)
        return PH_NO_MEMORY(ctx);
    for (int i = 0; i < s->size; i++)
        s->gains[i] = (float)(2 * sin(M_PI * i / s->size) / (double)block_size);
    measure_level(s, bands);
    phast_status status = ph_fft_create(ctx, PH_FFT_REAL_FORWARD, block_size, &s->forward);
    if (!status)
        status = ph_fft_create(ctx, PH_FFT_INVERSE, s->size, &s->inverse);
    for (int64_t first = 0; !status && first < bands->length; first += s->size - 2 * MARGIN) {
        split_block(s, bands, first);
        status = ph_progress(ctx, (double)first / (double)bands->length);
    }
    return status;
}

phast_status ph_subbands_create(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                const ph_subband_spec *spec, ph_subbands *bands)
{
    const int64_t decimation = choose_decimation(signal, spec);
    const double last = (double)(signal->length - 1);
    const double from = fmin(fmax(ceil((spec->start - opts->time_origin) * signal->rate), 0), last);
    const double to = fmin(fmax((spec->end - opts->time_origin) * signal->rate, from), last);
    const double rate = signal->rate / (double)decimation;
    *bands = (ph_subbands){
        .count = 1 + (int)fmin(ceil(2 * fmax(spec->highest, 0) / rate) + 1, (double)decimation),
        .decimation = decimation,
        .length = 1 + (int64_t)(to - from) / decimation,
        .origin = opts->time_origin + from / signal->rate,
        .rate = rate,
        .wide_vectors = ph_cpu_level() != PH_CPU_PLAIN};
    splitter s = {.signal = signal, .channel = opts->channel, .first = (int64_t)from};
    phast_status status =
        ph_check_memory(ctx, opts, (double)bands->length * bands->count * 2 * sizeof(float));
    if (!status)
        status = split(ctx, &s, bands);
    ph_fft_free(s.forward);
    ph_fft_free(s.inverse);
    ph_free(s.block);
    ph_free(s.spectrum);
    ph_free(s.folded);
    ph_free(s.band);
    ph_free(s.gains);
    return status;
}

void ph_subbands_free(ph_subbands *bands)
{
    ph_free(bands->values);
    *bands = (ph_subbands){0};
}
