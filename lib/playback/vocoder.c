/* Attacks are copied. Between them, short-time spectra keep their magnitudes and get new phases:
 * a peak that stands out turns on as in a phase-locked vocoder, and any other bin at random, since
 * noise with locked phases sounds metallic and loses level. Every channel gets the same rotation,
 * which keeps the stereo image, and the sign of a complex signal's frequencies. */
#include "playback/vocoder.h"

#include "base/context.h"
#include "base/memory.h"
#include "fft/fft.h"
#include "fft/turns.h"
#include "playback/window.h"

/* Long windows part low tones, and short ones follow a hiss's changes. */
typedef struct {
    int steps;        /* the window's length */
    double low, high; /* in cycles a step */
} band;
static const band bands[] = {{32, 0, 1}, {16, 1, 6}, {8, 6, INFINITY}};

enum { OVERLAP = 4, FLOOR_BINS = 12 };
/* The squares of overlapping Hann windows sum to this. Frames with random phases add in power and
 * not in amplitude, and so need twice the gain. */
static const float window_sum = 1.5F, noise_gain = 2;
/* Few of the peaks of noise stand so far above its geometric mean. */
static const double least_prominence_db = 9;

typedef struct {
    float re, im;
} phasor;

typedef struct {
    const ph_signal *input;
    float *output;
    int64_t length; /* of the output */
    int width;      /* floats in a sample */
    int fade;       /* samples on each side of a joint */
    int size, bins, first_bin, end_bin;
    ph_fft *forward, *inverse;
    float *window, *frame;
    phasor *spectrum;
    phasor *current, *heard; /* [part][bin]: this frame, and the last one as it was rotated */
    phasor *rotations;
    double *powers, *log_sums;
    double *advances; /* pairs: the rotation that continues the last frame, times a weight */
    uint32_t random;
} vocoder;

static phasor times(phasor a, phasor b)
{
    return (phasor){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* Rises as a sine across a joint, since what meets there adds in power. */
static float fade_in(const vocoder *self, double past_joint)
{
    const double share = fmin(fmax(0.5 + past_joint / (2 * self->fade), 0), 1);
    return share < 1 ? (float)sin(M_PI / 2 * share) : 1;
}

static float segment_gain(const vocoder *self, const ph_segment *segment, int64_t at)
{
    const double end = ph_segment_map(segment, segment->to);
    return (segment->from > 0 ? fade_in(self, (double)at - segment->at) : 1) *
           (segment->to < (double)self->input->length ? fade_in(self, end - (double)at) : 1);
}

/* The output that a segment reaches, with its fades. */
static void reach_of(const vocoder *self, const ph_segment *segment, int64_t *first, int64_t *end)
{
    *first = (int64_t)fmax(segment->at - self->fade, 0);
    *end = (int64_t)fmin(ph_segment_map(segment, segment->to) + self->fade, (double)self->length);
}

static void copy_segment(const vocoder *self, const ph_segment *segment)
{
    int64_t first, end;
    reach_of(self, segment, &first, &end);
    for (int64_t at = first; at < end; at++) {
        const int64_t source = at + (int64_t)(segment->from - segment->at);
        const float gain = segment_gain(self, segment, at);
        for (int part = 0; part < self->width && source >= 0 && source < self->input->length;
             part++)
            self->output[at * self->width + part] +=
                gain * self->input->samples[source * self->width + part];
    }
}

/* The segment is mirrored at its ends, so that no frame hears the attack beyond them. */
static void analyse(const vocoder *self, const ph_segment *segment, int64_t centre, int part)
{
    const int64_t from = (int64_t)segment->from, period = 2 * ((int64_t)segment->to - from);
    int64_t place = ((centre - self->size / 2 - from) % period + period) % period;
    for (int i = 0; i < self->size; i++) {
        const int64_t index = from + (2 * place < period ? place : period - 1 - place);
        self->frame[i] = self->window[i] * self->input->samples[index * self->width + part];
        place = place + 1 < period ? place + 1 : 0;
    }
    ph_fft_run(self->forward, self->frame, &self->spectrum->re);
}

/* A tone's last output, against the input one hop before this frame, is its rotation now. */
static void measure(const vocoder *self, const ph_segment *segment, int64_t centre)
{
    for (int bin = 0; bin < self->bins; bin++)
        self->powers[bin] = self->advances[2 * bin] = self->advances[2 * bin + 1] = 0;
    for (int part = 0; part < self->width; part++) {
        const size_t row = (size_t)part * (size_t)self->bins;
        analyse(self, segment, centre - self->size / OVERLAP, part);
        for (int bin = 0; bin < self->bins; bin++) {
            const phasor last = self->heard[row + bin], earlier = self->spectrum[bin];
            self->advances[2 * bin] += (double)last.re * earlier.re + (double)last.im * earlier.im;
            self->advances[2 * bin + 1] +=
                (double)last.im * earlier.re - (double)last.re * earlier.im;
        }
        analyse(self, segment, centre, part);
        for (int bin = 0; bin < self->bins; bin++) {
            const phasor value = self->current[row + bin] = self->spectrum[bin];
            self->powers[bin] += (double)value.re * value.re + (double)value.im * value.im;
        }
    }
    for (int bin = 0; bin < self->bins; bin++)
        self->log_sums[bin + 1] = self->log_sums[bin] + log(self->powers[bin] + 1e-100);
}

/* Whether it is a peak that stands out from the geometric mean around it. */
static bool is_tone(const vocoder *self, int bin)
{
    const double *powers = self->powers;
    if ((bin > 0 && powers[bin - 1] >= powers[bin]) ||
        (bin + 1 < self->bins && powers[bin + 1] > powers[bin]))
        return false;
    const int low = bin > FLOOR_BINS ? bin - FLOOR_BINS : 0;
    const int high = bin + FLOOR_BINS < self->bins ? bin + FLOOR_BINS + 1 : self->bins;
    const double floor = (self->log_sums[high] - self->log_sums[low]) / (high - low);
    return self->log_sums[bin + 1] - self->log_sums[bin] - floor >
           least_prominence_db * M_LN10 / 10;
}

static void lock_tone(const vocoder *self, int peak)
{
    int low = peak, high = peak;
    while (low > 0 && self->powers[low - 1] < self->powers[low])
        low--;
    while (high + 1 < self->bins && self->powers[high + 1] < self->powers[high])
        high++;
    const double *advance = self->advances + 2 * peak, size = hypot(advance[0], advance[1]);
    phasor rotation = {1, 0};
    if (peak < self->first_bin || peak >= self->end_bin)
        rotation.re = 0;
    else if (peak > 0 && size > 0)
        rotation = (phasor){(float)(advance[0] / size), (float)(advance[1] / size)};
    for (int bin = low; bin <= high; bin++)
        self->rotations[bin] = rotation;
}

static void choose_rotations(vocoder *self)
{
    for (int bin = 0; bin < self->bins; bin++) {
        self->random = self->random * 1664525U + 1013904223U;
        const float angle = (float)(self->random >> 8) * 0x1p-24F - 0.5F;
        const float gain = bin >= self->first_bin && bin < self->end_bin ? noise_gain : 0;
        self->rotations[bin] =
            (phasor){gain * ph_cosine_of_turns(angle), gain * ph_sine_of_turns(angle)};
    }
    for (int bin = 0; bin < self->bins; bin++)
        if (is_tone(self, bin))
            lock_tone(self, bin);
}

static void synthesize(const vocoder *self, const ph_segment *segment, int64_t centre)
{
    int64_t first, end;
    reach_of(self, segment, &first, &end);
    const int64_t start = centre - self->size / 2;
    first = first > start ? first : start;
    end = end < start + self->size ? end : start + self->size;
    const float scale = 1 / (window_sum * (float)self->size);
    for (int part = 0; part < self->width; part++) {
        const size_t row = (size_t)part * (size_t)self->bins;
        for (int bin = 0; bin < self->bins; bin++)
            self->spectrum[bin] = self->heard[row + bin] =
                times(self->current[row + bin], self->rotations[bin]);
        ph_fft_run(self->inverse, &self->spectrum->re, self->frame);
        for (int64_t at = first; at < end; at++)
            self->output[at * self->width + part] += scale * segment_gain(self, segment, at) *
                                                     self->window[at - start] *
                                                     self->frame[at - start];
    }
}

static phast_status stretch_segment(phast_ctx *ctx, vocoder *self, const ph_segment *segment)
{
    const int hop = self->size / OVERLAP;
    int64_t first, end;
    reach_of(self, segment, &first, &end);
    for (size_t i = 0; i < (size_t)self->width * (size_t)self->bins; i++)
        self->heard[i] = (phasor){0, 0};
    phast_status status = PHAST_OK;
    for (int64_t centre = first - hop; centre - self->size / 2 < end && !status; centre += hop) {
        /* Beyond the segment's ends the mirror image passes at its own speed. */
        const double inside =
            fmin(fmax((double)centre, segment->at), ph_segment_map(segment, segment->to));
        const double source = segment->from + (inside - segment->at) / segment->stretch;
        measure(self, segment, llround(source + (double)centre - inside));
        choose_rotations(self);
        synthesize(self, segment, centre);
        status = ph_progress(ctx, fmin(inside / (double)self->length, 1));
    }
    return status;
}

static phast_status stretch_band(phast_ctx *ctx, vocoder self, const band *range, int step,
                                 const ph_warp *warp)
{
    self.size = range->steps * step;
    self.bins = self.size / 2 + 1;
    self.first_bin = (int)(range->low * range->steps);
    self.end_bin = (int)fmin(range->high * range->steps, self.bins);
    const size_t bins = (size_t)self.bins;
    self.window = ph_alloc((size_t)self.size, sizeof(float));
    self.frame = ph_alloc((size_t)self.size, sizeof(float));
    self.spectrum = ph_alloc((2 + 2 * (size_t)self.width) * bins, sizeof(phasor));
    self.powers = ph_alloc(4 * bins + 1, sizeof(double));
    phast_status status = self.window && self.frame && self.spectrum && self.powers
                              ? ph_fft_create(ctx, PH_FFT_REAL_FORWARD, self.size, &self.forward)
                              : PH_NO_MEMORY(ctx);
    if (!status)
        status = ph_fft_create(ctx, PH_FFT_REAL_INVERSE, self.size, &self.inverse);
    if (!status) {
        self.rotations = self.spectrum + bins;
        self.current = self.rotations + bins;
        self.heard = self.current + (size_t)self.width * bins;
        self.advances = self.powers + bins;
        self.log_sums = self.advances + 2 * bins;
        ph_hann_window(self.size, self.window);
    }
    for (int64_t i = 0; i < warp->count && !status; i += 2)
        status = stretch_segment(ctx, &self, &warp->segments[i]);
    ph_fft_free(self.forward);
    ph_fft_free(self.inverse);
    ph_free(self.window);
    ph_free(self.frame);
    ph_free(self.spectrum);
    ph_free(self.powers);
    return status;
}

phast_status ph_add_stretched(phast_ctx *ctx, const ph_signal *residual, const ph_warp *warp,
                              int64_t length, float *sound)
{
    const int step = ph_playback_step(residual->rate), count = sizeof bands / sizeof *bands;
    vocoder self = {.input = residual,
                    .output = sound,
                    .length = length,
                    .width = residual->channels * ph_signal_parts(residual),
                    .fade = step};
    for (int64_t i = 1; i < warp->count; i += 2)
        copy_segment(&self, &warp->segments[i]);
    phast_status status = PHAST_OK;
    for (int i = 0; i < count && !status; i++) {
        self.random = (uint32_t)i;
        status = PH_STAGE(ctx, (double)i / count, (i + 1.0) / count,
                          stretch_band(ctx, self, &bands[i], step, warp));
    }
    return status;
}
