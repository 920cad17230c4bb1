#include "playback/attacks.h"

#include <math.h>

#include "base/context.h"
#include "base/memory.h"
#include "fft/fft.h"
#include "playback/warp.h"
#include "playback/window.h"

/* A frame is 4 steps long, and the next begins 2 steps later. These count frames. The past is
 * longer than a low voice's period, so that the voice's own pulses are no attacks. */
enum { WINDOW_STEPS = 4, HOP_STEPS = 2, PAST = 8, GUARD = 2, SPACING = 12, BANDS = 6 };
/* The root mean square, over the bands, of the rise above the past's loudest frame. */
static const double least_rise_db = 5;
/* A band is not heard this far below the frame's power, or below the loudest frame's. */
static const double frame_floor = 1e-4, signal_floor = 1e-7;

typedef struct {
    const ph_signal *signal;
    int width, size, hop; /* floats in a sample; samples in a frame, and between frames */
    int64_t frames;
    float gain; /* brings the peak to 1, so that powers stay within a float's range */
    ph_fft *fft;
    float *window, *frame, *spectrum;
    float (*powers)[BANDS];
    float *rises;
} detector;

static float sample_at(const detector *self, int64_t index, int part)
{
    const bool inside = index >= 0 && index < self->signal->length;
    return inside ? self->gain * self->signal->samples[index * self->width + part] : 0;
}

/* Octaves down from half the rate, summed over the channels. Frame j is centred on j * hop. */
static void measure_frame(const detector *self, int64_t frame)
{
    for (int part = 0; part < self->width; part++) {
        for (int i = 0; i < self->size; i++)
            self->frame[i] =
                self->window[i] * sample_at(self, frame * self->hop + i - self->size / 2, part);
        ph_fft_run(self->fft, self->frame, self->spectrum);
        int band = 0;
        for (int bin = self->size / 2, edge = bin / 2; bin >= 0; bin--) {
            if (bin < edge && edge >= 4 && band + 1 < BANDS) {
                band++;
                edge /= 2;
            }
            const float *value = self->spectrum + 2 * bin;
            self->powers[frame][band] += value[0] * value[0] + value[1] * value[1];
        }
    }
}

static double total_of(const float *powers)
{
    double total = 0;
    for (int band = 0; band < BANDS; band++)
        total += powers[band];
    return total;
}

static float rise_at(const detector *self, int64_t frame, double loudest)
{
    const double floor = frame_floor * total_of(self->powers[frame]) + signal_floor * loudest;
    double sum = 0;
    for (int band = 0; band < BANDS; band++) {
        float past = 0;
        for (int64_t j = frame - GUARD; j >= 0 && j > frame - GUARD - PAST; j--)
            past = fmaxf(past, self->powers[j][band]);
        const double ratio = (self->powers[frame][band] + floor) / (past + floor);
        sum += ratio > 1 ? pow(10 * log10(ratio), 2) : 0;
    }
    return (float)sqrt(sum / BANDS);
}

static bool is_attack(const detector *self, int64_t frame)
{
    bool greatest = self->rises[frame] >= least_rise_db;
    for (int64_t j = 1; greatest && j <= SPACING; j++)
        greatest = (frame < j || self->rises[frame - j] < self->rises[frame]) &&
                   (frame + j >= self->frames || self->rises[frame + j] <= self->rises[frame]);
    return greatest;
}

/* Of the first difference, in which a steady low tone does not hide a click. */
static double power_at(const detector *self, int64_t index)
{
    double power = 0;
    for (int part = 0; part < self->width; part++)
        power += pow(sample_at(self, index, part) - sample_at(self, index - 1, part), 2);
    return power;
}

/* The likeliest change from one variance to a greater, on the way to the frame's loudest sample. */
static int64_t locate(const detector *self, int64_t frame)
{
    const int64_t centre = frame * self->hop, first = centre - 2 * self->size;
    int64_t last = centre - self->size / 2;
    for (int64_t i = last; i < centre + self->size; i++)
        last = power_at(self, i) > power_at(self, last) ? i : last;
    double total = 0;
    for (int64_t i = first; i <= last; i++)
        total += power_at(self, i);
    const double floor = frame_floor * total / (double)(last + 1 - first) + 1e-30;
    int64_t best = last;
    double before = 0, least = INFINITY;
    for (int64_t i = first + 1; i <= last; i++) {
        before += power_at(self, i - 1);
        const double early = (double)(i - first), late = (double)(last + 1 - i);
        const double quiet = before / early + floor, loud = (total - before) / late + floor;
        const double cost = early * log(quiet) + late * log(loud);
        if (loud > quiet && cost < least) {
            least = cost;
            best = i;
        }
    }
    return best;
}

static phast_status detect(phast_ctx *ctx, detector *self, int64_t *attacks, int64_t *count)
{
    float peak = 1e-30F;
    for (int64_t i = 0; i < self->signal->length * self->width; i++)
        peak = fmaxf(peak, fabsf(self->signal->samples[i]));
    self->gain = 1 / peak;
    ph_hann_window(self->size, self->window);
    double loudest = 1e-30;
    phast_status status = PHAST_OK;
    for (int64_t frame = 0; frame < self->frames && !status; frame++) {
        measure_frame(self, frame);
        loudest = fmax(loudest, total_of(self->powers[frame]));
        if (frame % 1024 == 0)
            status = ph_progress(ctx, (double)frame / (double)self->frames);
    }
    /* The last frames see the signal cut off, which is no attack. */
    for (int64_t frame = 0; frame + GUARD < self->frames && !status; frame++)
        self->rises[frame] = rise_at(self, frame, loudest);
    for (int64_t frame = 0; frame < self->frames && !status; frame++)
        if (is_attack(self, frame)) {
            attacks[*count] = locate(self, frame);
            *count += attacks[*count] > 0 && attacks[*count] < self->signal->length;
        }
    return status;
}

phast_status ph_find_attacks(phast_ctx *ctx, const ph_signal *signal, int64_t **attacks,
                             int64_t *count)
{
    const int step = ph_playback_step(signal->rate);
    detector self = {.signal = signal,
                     .width = signal->channels * ph_signal_parts(signal),
                     .size = WINDOW_STEPS * step,
                     .hop = HOP_STEPS * step};
    self.frames = 1 + signal->length / self.hop;
    self.window = ph_alloc((size_t)self.size, sizeof(float));
    self.frame = ph_alloc((size_t)self.size, sizeof(float));
    self.spectrum = ph_alloc((size_t)self.size + 2, sizeof(float));
    self.powers = ph_alloc((size_t)self.frames, sizeof *self.powers);
    self.rises = ph_alloc((size_t)self.frames, sizeof *self.rises);
    *attacks = ph_alloc((size_t)(self.frames / SPACING + 1), sizeof **attacks);
    *count = 0;
    phast_status status =
        self.window && self.frame && self.spectrum && self.powers && self.rises && *attacks
            ? ph_fft_create(ctx, PH_FFT_REAL_FORWARD, self.size, &self.fft)
            : PH_NO_MEMORY(ctx);
    if (!status)
        status = detect(ctx, &self, *attacks, count);
    ph_fft_free(self.fft);
    ph_free(self.window);
    ph_free(self.frame);
    ph_free(self.spectrum);
    ph_free(self.powers);
    ph_free(self.rises);
    return status;
}
