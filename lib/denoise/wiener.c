/* Spectral subtraction gives a first estimate of the signal, whose power then sets a Wiener filter.
 * Each step takes the mean over windows of three lengths, so a click and a faint tone both have one
 * that suits them, and what only one of them takes for signal is weakened. */
#include "denoise/wiener.h"

#include "base/context.h"
#include "base/memory.h"
#include "fft/fft.h"
#include "plan/survey.h"
#include "signal/noise.h"

/* The longest window in frames, and the share of the signal that it may be. */
static const double longest_frames = 54, longest_share = 0.125;
/* The first estimate takes this many times the noise from each pixel, so that noise alone seldom
 * passes. The filter makes up for that with a multiple of the estimate's power. */
static const float oversubtraction = 2.3F, pilot_gain = 4;
/* Of a track's amplitude: what is taken to be its misfit. */
static const float misfit = 0.02F;
/* The noise counts so many times at the greatest firmness. */
static const double firmest = 4;

enum {
    WINDOWS = 3,
    OCTAVES_APART = 2,
    SHORTEST = 8,
    LONGEST = 1 << 22,
    OVERLAP = 4,
    BLURS = 6,
    REACH = 2 /* frames each way over which a pixel's power is averaged, with the bins beside it */
};

typedef struct {
    int size, bins;
    int64_t hop, frames;
    ph_fft *forward, *inverse;
    float *window, *noise;
} transform;

typedef struct {
    int parts;
    int64_t margin, length;          /* each side's mirrored samples, and the length with them */
    float *residual, *pilot, *kept;  /* of that length */
    float *powers, *logs;            /* [frame][bin] */
    float *frame, *spectrum, *gains; /* of one frame; the last has room for the noise's scratch */
    transform transforms[WINDOWS];
} filter;

static phast_status open_transform(phast_ctx *ctx, const filter *f, int size, transform *t)
{
    const bool is_complex = f->parts == 2;
    *t = (transform){.size = size, .bins = is_complex ? size : size / 2 + 1, .hop = size / OVERLAP};
    t->frames = (f->length - size) / t->hop + 1;
    t->window = ph_alloc((size_t)size, 2 * sizeof(float));
    t->noise = ph_alloc((size_t)t->bins, sizeof(float));
    if (!t->window || !t->noise)
        return PH_NO_MEMORY(ctx);
    ph_hann(size, f->parts, t->window);
    /* This puts the bins of complex samples in the order of their frequencies. */
    for (int i = 0; is_complex && i < 2 * size; i++)
        t->window[i] *= i & 2 ? -1.0F : 1.0F;
    const phast_status status =
        ph_fft_create(ctx, is_complex ? PH_FFT_FORWARD : PH_FFT_REAL_FORWARD, size, &t->forward);
    return status ? status
                  : ph_fft_create(ctx, is_complex ? PH_FFT_INVERSE : PH_FFT_REAL_INVERSE, size,
                                  &t->inverse);
}

static void take_spectrum(const filter *f, const transform *t, const float *samples, int64_t frame)
{
    samples += frame * t->hop * f->parts;
    for (int i = 0; i < t->size * f->parts; i++)
        f->frame[i] = t->window[i] * samples[i];
    ph_fft_run(t->forward, f->frame, f->spectrum);
}

static void take_powers(const filter *f, const transform *t, const float *samples, int64_t frame,
                        float *powers)
{
    take_spectrum(f, t, samples, frame);
    for (const float *z = f->spectrum; z < f->spectrum + (ptrdiff_t)2 * t->bins; z += 2)
        *powers++ = z[0] * z[0] + z[1] * z[1];
}

/* Adds a frame of the residual, times the gains, to the mean over the windows. */
static void add_filtered(const filter *f, const transform *t, int64_t frame, float *sum)
{
    take_spectrum(f, t, f->residual, frame);
    for (ptrdiff_t bin = 0; bin < t->bins; bin++) {
        f->spectrum[2 * bin] *= f->gains[bin];
        f->spectrum[2 * bin + 1] *= f->gains[bin];
    }
    ph_fft_run(t->inverse, f->spectrum, f->frame);
    sum += frame * t->hop * f->parts;
    for (int i = 0; i < t->size * f->parts; i++)
        sum[i] += t->window[i] * f->frame[i] / (OVERLAP * WINDOWS);
}

/* From every other frame, of those that are centred in the signal. */
static void measure_noise(const filter *f, const transform *t, double firmness)
{
    const int64_t first = (f->margin - t->size / 2) / t->hop;
    int columns = 0;
    for (int64_t frame = first; frame < t->frames - first; frame += 2) {
        float *logs = f->logs + (ptrdiff_t)columns++ * t->bins;
        for (int bin = 0; bin < t->bins; bin++)
            logs[bin] = ph_rough_log(f->powers[frame * t->bins + bin] + 1e-20F);
        /* The outermost bins of real samples have one part, and so flutter more than noise's. */
        if (f->parts == 1)
            logs[0] = logs[1], logs[t->bins - 1] = logs[t->bins - 2];
    }
    ph_steady_noise(f->logs, columns, t->bins, PH_DOUBT_IS_NOISE, t->noise, f->gains);
    /* The blur evens out the estimate's errors, and may take no more than those off a peak. */
    float *blurred = memcpy(f->gains, t->noise, (size_t)t->bins * sizeof *blurred);
    for (int pass = 0; pass < BLURS; pass++)
        ph_blur(blurred, t->bins, 1);
    const float error = 1.5F / sqrtf((float)columns), times = (float)pow(firmest, firmness);
    for (int bin = 0; bin < t->bins; bin++)
        t->noise[bin] = times * expf(fmaxf(blurred[bin], t->noise[bin] - error));
}

static void add_pilot(const filter *f, const transform *t, double firmness)
{
    for (int64_t frame = 0; frame < t->frames; frame++)
        take_powers(f, t, f->residual, frame, f->powers + frame * t->bins);
    measure_noise(f, t, firmness);
    float *sums = f->gains + t->bins + 1;
    for (int64_t frame = REACH; frame + REACH < t->frames; frame++) {
        for (int bin = 0; bin < t->bins; bin++) {
            sums[bin] = 0;
            for (int64_t near = frame - REACH; near <= frame + REACH; near++)
                sums[bin] += f->powers[near * t->bins + bin];
        }
        sums[-1] = sums[1];
        sums[t->bins] = sums[t->bins - 2];
        for (int bin = 0; bin < t->bins; bin++) {
            const float power = (sums[bin - 1] + sums[bin] + sums[bin + 1]) / (3 * (2 * REACH + 1));
            const float excess = power - oversubtraction * t->noise[bin];
            f->gains[bin] = (excess > 0 ? excess : 0) / (power + 1e-30F);
        }
        add_filtered(f, t, frame, f->pilot);
    }
}

static void add_kept(const filter *f, const transform *t)
{
    for (int64_t frame = 0; frame < t->frames; frame++) {
        take_powers(f, t, f->pilot, frame, f->gains);
        for (int bin = 0; bin < t->bins; bin++)
            f->gains[bin] /= f->gains[bin] + t->noise[bin] / pilot_gain;
        add_filtered(f, t, frame, f->kept);
    }
}

/* With its ends mirrored, since a step there would stand above the noise. */
static void load(const filter *f, const float *samples, int64_t length, double gain, float *to)
{
    for (int64_t i = 0; i < f->length; i++) {
        const int64_t turn = (i + f->margin * (2 * length - 1)) % (2 * length);
        const int64_t from = turn < length ? turn : 2 * length - 1 - turn;
        for (int part = 0; part < f->parts; part++)
            to[i * f->parts + part] = (float)(gain * samples[from * f->parts + part]);
    }
}

static bool allocate(filter *f, int longest)
{
    const size_t values = (size_t)(f->length * f->parts);
    const size_t pixels = values * OVERLAP / SHORTEST * (SHORTEST / 2 + 1) + (size_t)longest;
    f->residual = ph_alloc(3 * values + pixels + pixels / 2 + 2 * (size_t)longest, sizeof(float));
    f->frame = ph_alloc((size_t)longest, 2 * sizeof(float));
    f->spectrum = ph_alloc((size_t)longest, 2 * sizeof(float));
    f->gains = ph_alloc((size_t)longest, PH_NOISE_SCRATCH * sizeof(float));
    if (!f->residual || !f->frame || !f->spectrum || !f->gains)
        return false;
    f->pilot = f->residual + values;
    f->kept = f->pilot + values;
    f->powers = f->kept + values;
    f->logs = f->powers + pixels;
    return true;
}

static void close_filter(const filter *f)
{
    for (const transform *t = f->transforms; t < f->transforms + WINDOWS; t++) {
        ph_fft_free(t->forward);
        ph_fft_free(t->inverse);
        ph_free(t->window);
        ph_free(t->noise);
    }
    ph_free(f->residual);
    ph_free(f->frame);
    ph_free(f->spectrum);
    ph_free(f->gains);
}

phast_status ph_keep_noise(phast_ctx *ctx, const ph_wiener_spec *spec, float *residual,
                           const float *tracks)
{
    const double wanted = fmin(longest_frames * spec->frame, longest_share * (double)spec->length);
    const int longest = 1 << lround(log2(fmin(fmax(wanted, SHORTEST), LONGEST)));
    filter f = {.parts = spec->is_complex ? 2 : 1, .margin = (int64_t)2 * longest};
    f.length = spec->length + 2 * f.margin;
    const int64_t values = spec->length * f.parts;
    float peak = 0;
    for (int64_t i = 0; i < values; i++)
        peak = fabsf(residual[i]) > peak ? fabsf(residual[i]) : peak;
    if (peak == 0)
        return PHAST_OK;
    phast_status status = allocate(&f, longest) ? PHAST_OK : PH_NO_MEMORY(ctx);
    for (int w = 0; !status && w < WINDOWS; w++) {
        const int size = longest >> w * OCTAVES_APART;
        status = open_transform(ctx, &f, size > SHORTEST ? size : SHORTEST, &f.transforms[w]);
    }
    if (!status) {
        load(&f, residual, spec->length, 1.0 / peak, f.residual);
        load(&f, tracks, spec->length, (double)misfit / peak, f.pilot);
    }
    for (int step = 0; !status && step < 2 * WINDOWS; step++) {
        if (step < WINDOWS)
            add_pilot(&f, &f.transforms[step], spec->firmness);
        else
            add_kept(&f, &f.transforms[step - WINDOWS]);
        status = ph_progress(ctx, (step + 1.0) / (2 * WINDOWS));
    }
    for (int64_t i = 0; !status && i < values; i++)
        residual[i] -= peak * f.kept[f.margin * f.parts + i];
    close_filter(&f);
    return status;
}
