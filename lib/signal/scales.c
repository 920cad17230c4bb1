#include "signal/scales.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "fft/fft.h"
#include "signal/zoom.h"

#define WIDTHS_IN_FRAME 7.0
#define CELLS_PER_OCTAVE 6.0
/* White noise passes this multiple of its mean power in one pixel of 500 million. */
#define STANDING_OVER_NOISE 20.0
/* Fewer standing pixels than this may be noise all the same, since its level is an estimate. */
#define FEWEST_STANDING 4.0
#define UNIT_OVER_NOISE 4.0
/* The longest window's first bins hold the offset and any drift. */
#define DRIFT_BINS 3.0
/* If this share of the energy lies in the longest window's lowest bins, they are looked into. */
#define SLOW_SHARE 0.9

enum {
    SHORTEST_FRAME = 8,
    HOPS_IN_FRAME = 4,
    LEAST_WORK = 1 << 19, /* samples that are transformed for each window, if there are so many */
    WORK_SHARE = 8,       /* and one in so many of the signal's more */
    SLOW_BINS = 32,
    LEVELS = 128, /* of power, two to the octave */
    LOWEST_LEVEL = 2 * (127 - 40),
    READ_STEP = 4096
};

/* The bins of one spectrogram that lie in one cell, as a histogram of their powers. A bin that is
 * wider than the cells is a group of its own. */
typedef struct {
    int first, end; /* bins, counted from the lowest frequency */
    float counts[LEVELS], sums[LEVELS];
} group;

typedef struct {
    int size, groups;
    double frames;
    group group[PH_SCALE_CELLS];
} spectrogram;

typedef struct {
    ph_signal signal;
    int channel;
    double low, high;  /* hertz */
    double mean, gain; /* that normalise the samples */
    ph_scales *scales;
    float *window, *frame, *spectrum;
    spectrogram spectrograms[PH_SCALE_WINDOWS];
} meter;

static double lowest_hertz(const ph_signal *signal)
{
    return signal->is_complex ? signal->centre - signal->rate / 2 : 0;
}

static double bin_hertz(const meter *m, int size, double bin)
{
    return lowest_hertz(&m->signal) + bin * m->signal.rate / size;
}

static phast_status measure_level(phast_ctx *ctx, meter *m)
{
    const ph_signal *signal = &m->signal;
    float block[2 * READ_STEP];
    double first = 0, sum = 0, squares = 0;
    phast_status status = PHAST_OK;
    for (int64_t from = 0; !status && from < signal->length; from += READ_STEP) {
        status = from % PH_LONG_STEP ? PHAST_OK : ph_progress(ctx, 0);
        const int64_t count = signal->length - from < READ_STEP ? signal->length - from : READ_STEP;
        ph_signal_read(signal, m->channel, from, count, block);
        first = from || signal->is_complex ? first : block[0];
        for (int64_t i = 0; i < count * ph_signal_parts(signal); i++) {
            sum += block[i] - first;
            squares += (block[i] - first) * (block[i] - first);
        }
    }
    const double mean = signal->is_complex ? 0 : sum / (double)signal->length;
    m->mean = first + mean;
    m->scales->power = fmax(0, squares / (double)signal->length - mean * mean);
    m->gain = m->scales->power > 0 ? 1 / sqrt(m->scales->power) : 0;
    return status;
}

static void make_groups(const meter *m, spectrogram *s)
{
    const double lowest = lowest_hertz(&m->signal), per_hertz = s->size / m->signal.rate;
    const int bins = m->signal.is_complex ? s->size : s->size / 2 + 1;
    int first = (int)fmin(fmax(round((m->low - lowest) * per_hertz), 0), bins - 1);
    const int last = (int)fmin(fmax(round((m->high - lowest) * per_hertz), first), bins - 1);
    for (int cell = 1; cell <= PH_SCALE_CELLS && first <= last; cell++) {
        const double edge = ceil((m->scales->edges[cell] - lowest) * per_hertz);
        const int end = cell == PH_SCALE_CELLS ? last + 1 : (int)fmax(fmin(edge, last + 1), first);
        if (end > first) {
            s->group[s->groups].first = first;
            s->group[s->groups++].end = first = end;
        }
    }
}

/* By its bits: the exponent, and the first digit after the point. */
static int level_of(float power)
{
    uint32_t bits;
    memcpy(&bits, &power, sizeof bits);
    const int level = (int)(bits >> 22) - LOWEST_LEVEL;
    return level < 0 ? 0 : level < LEVELS ? level : LEVELS - 1;
}

static void add_frame(meter *m, const ph_fft *fft, int64_t centre, spectrogram *s)
{
    const int64_t parts = ph_signal_parts(&m->signal), from = centre - s->size / 2;
    const int64_t first = from < 0 ? -from : 0, left = m->signal.length - from;
    const int64_t end = left < s->size ? left : s->size;
    ph_signal_read(&m->signal, m->channel, from, s->size, m->frame);
    for (int64_t i = first * parts; i < end * parts; i++)
        m->frame[i] = (float)((m->frame[i] - m->mean) * m->gain) * m->window[i];
    ph_fft_run(fft, m->frame, m->spectrum);
    /* These two bins of a real signal have one part and not two, so their noise peaks twice as
     * high. */
    for (size_t bin = 0; !m->signal.is_complex && bin <= (size_t)s->size; bin += (size_t)s->size)
        m->spectrum[bin] *= (float)M_SQRT1_2;
    const size_t turn = m->signal.is_complex ? (size_t)s->size / 2 : 0;
    for (group *g = s->group; g < s->group + s->groups; g++) {
        for (size_t bin = (size_t)g->first; bin < (size_t)g->end; bin++) {
            const float *value = m->spectrum + 2 * (bin ^ turn);
            const float power = value[0] * value[0] + value[1] * value[1];
            g->counts[level_of(power)] += 1;
            g->sums[level_of(power)] += power;
        }
    }
}

static phast_status measure(phast_ctx *ctx, meter *m, spectrogram *s)
{
    ph_fft *fft;
    const int parts = ph_signal_parts(&m->signal);
    phast_status status =
        ph_fft_create(ctx, parts == 2 ? PH_FFT_FORWARD : PH_FFT_REAL_FORWARD, s->size, &fft);
    if (status)
        return status;
    /* Of unit energy, so that white noise has the same power under every window. */
    const double width = s->size / WIDTHS_IN_FRAME, height = 1 / sqrt(sqrt(M_PI) * width);
    for (int i = 0; i < s->size * parts; i++) {
        const int away = i / parts - s->size / 2;
        m->window[i] = (float)height * expf((float)(-0.5 * (away / width) * (away / width)));
    }
    make_groups(m, s);
    /* A float counts exactly to 2^24. */
    const double length = (double)m->signal.length;
    const double work = fmin(LEAST_WORK + length / WORK_SHARE, 0x1p24);
    s->frames = ceil(fmin(length * HOPS_IN_FRAME, work) / s->size);
    const int64_t frames_per_step = (int64_t)ceil(PH_LONG_STEP * s->frames / length);
    for (int64_t frame = 0; !status && frame < (int64_t)s->frames; frame++) {
        add_frame(m, fft, (int64_t)(((double)frame + 0.5) * length / s->frames), s);
        status = frame % frames_per_step ? PHAST_OK : ph_progress(ctx, 0);
    }
    ph_fft_free(fft);
    return status;
}

/* The mean power of white noise that has this spectrogram's median. */
static double noise_of(const spectrogram *s, double *mean)
{
    double counts[LEVELS] = {0}, sums[LEVELS] = {0}, count = 0, sum = 0;
    for (const group *g = s->group; g < s->group + s->groups; g++) {
        for (int level = 0; level < LEVELS; level++) {
            counts[level] += g->counts[level];
            sums[level] += g->sums[level];
            count += g->counts[level];
            sum += g->sums[level];
        }
    }
    *mean = sum / count;
    int level = 0;
    double left = count / 2;
    while (left > counts[level])
        left -= counts[level++];
    /* A level spans about half an octave. */
    return sums[level] / counts[level] * exp2((left / counts[level] - 0.5) / 2) / M_LN2;
}

static double count_standing(const spectrogram *s, double least)
{
    double count = 0;
    for (const group *g = s->group; g < s->group + s->groups; g++)
        for (int level = 0; level < LEVELS; level++)
            count += g->sums[level] > least * g->counts[level] ? g->counts[level] : 0;
    return count;
}

/* Shares what stands in each group among the cells that its bins cover. */
static void spread(const meter *m, const spectrogram *s, double least, ph_standing *cells)
{
    const double *edges = m->scales->edges;
    const double weight = (m->signal.is_complex ? 1 : 2) / (s->frames * s->size);
    for (const group *g = s->group; g < s->group + s->groups; g++) {
        ph_standing sum = {0};
        for (int level = 0; level < LEVELS; level++) {
            if (g->sums[level] > least * g->counts[level]) {
                sum.energy += g->sums[level];
                sum.cost +=
                    g->counts[level] * log1p(g->sums[level] / g->counts[level] / m->scales->unit);
            }
        }
        const double from = bin_hertz(m, s->size, g->first - 0.5);
        const double to = bin_hertz(m, s->size, g->end - 0.5);
        for (int cell = 0; cell < PH_SCALE_CELLS; cell++) {
            const double share =
                (fmin(to, edges[cell + 1]) - fmax(from, edges[cell])) / (to - from);
            cells[cell].energy += fmax(share, 0) * weight * sum.energy;
            cells[cell].cost += fmax(share, 0) * weight * sum.cost;
        }
    }
}

static void summarise(const meter *m)
{
    ph_scales *scales = m->scales;
    double noise = INFINITY, mean = INFINITY;
    for (int w = 0; w < scales->windows; w++) {
        double own;
        noise = fmin(noise, noise_of(&m->spectrograms[w], &own));
        mean = fmin(mean, own); /* short windows also hear what lies outside the band */
    }
    scales->unit = fmax(fmax(mean, UNIT_OVER_NOISE * noise), 1e-12);
    for (int w = 0; w < scales->windows; w++)
        if (count_standing(&m->spectrograms[w], STANDING_OVER_NOISE * noise) >= FEWEST_STANDING)
            spread(m, &m->spectrograms[w], STANDING_OVER_NOISE * noise, scales->standing[w]);
}

static void set_edges(const meter *m, bool linear, double *edges)
{
    for (int cell = 0; cell <= PH_SCALE_CELLS; cell++) {
        const double even = m->low + (m->high - m->low) * cell / PH_SCALE_CELLS;
        const double octaves = (cell - PH_SCALE_CELLS) / CELLS_PER_OCTAVE;
        edges[cell] = linear || !cell ? even : fmax(m->low, m->high * exp2(octaves));
    }
}

static phast_status measure_all(phast_ctx *ctx, meter *m, bool linear)
{
    ph_scales *scales = m->scales;
    *scales =
        (ph_scales){.shortest = SHORTEST_FRAME / WIDTHS_IN_FRAME / m->signal.rate, .windows = 1};
    while (scales->windows < PH_SCALE_WINDOWS &&
           SHORTEST_FRAME << scales->windows <= m->signal.length)
        scales->windows++;
    const size_t longest = (size_t)SHORTEST_FRAME << (scales->windows - 1);
    scales->slowest = DRIFT_BINS * m->signal.rate / (double)longest;
    set_edges(m, linear, scales->edges);
    m->window = ph_alloc(longest, 2 * sizeof(float));
    m->frame = ph_alloc(longest, 2 * sizeof(float));
    m->spectrum = ph_alloc(longest, 2 * sizeof(float));
    phast_status status =
        m->window && m->frame && m->spectrum ? measure_level(ctx, m) : PH_NO_MEMORY(ctx);
    for (int w = 0; !status && w < scales->windows; w++) {
        m->spectrograms[w].size = SHORTEST_FRAME << w;
        status = measure(ctx, m, &m->spectrograms[w]);
    }
    if (!status)
        summarise(m);
    ph_free(m->window);
    ph_free(m->frame);
    ph_free(m->spectrum);
    return status;
}

static phast_status measure_band(phast_ctx *ctx, const ph_signal *signal, int channel, double low,
                                 double high, bool linear, ph_scales *scales)
{
    meter *m = ph_alloc(1, sizeof *m);
    if (!m)
        return PH_NO_MEMORY(ctx);
    m->signal = *signal;
    m->channel = channel;
    m->low = low;
    m->high = high;
    m->scales = scales;
    ph_signal zoomed = {0};
    phast_status status = PHAST_OK;
    if (8 * (linear ? high - low : high) <= signal->rate) {
        const ph_stage outer = ph_enter_stage(ctx, 0, 0);
        status = ph_signal_zoom(ctx, signal, channel, linear ? low : 0, high, &zoomed);
        ctx->stage = outer;
        m->signal = zoomed;
    }
    if (!status)
        status = measure_all(ctx, m, linear);
    ph_signal_clear(&zoomed);
    ph_free(m);
    return status;
}

static double share_below(const ph_scales *scales, double hertz)
{
    double below = 0, all = 0;
    for (int cell = 0; cell < PH_SCALE_CELLS; cell++) {
        all += scales->standing[scales->windows - 1][cell].energy;
        below = scales->edges[cell + 1] <= hertz ? all : below;
    }
    return all > 0 ? below / all : 0;
}

phast_status ph_measure_scales(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                               bool linear, ph_scales **scales)
{
    *scales = ph_alloc(1, sizeof **scales);
    if (!*scales)
        return PH_NO_MEMORY(ctx);
    const ph_signal stretch = ph_signal_stretch(signal, opts);
    /* fmin and fmax pass over NaN, which is what an option that is not given holds. */
    const double low = fmax(opts->fmin, lowest_hertz(signal));
    const double high = fmin(opts->fmax, signal->centre + signal->rate / 2);
    phast_status status = measure_band(ctx, &stretch, opts->channel, low, high, linear, *scales);
    const double slow = (*scales)->slowest * SLOW_BINS / DRIFT_BINS;
    const bool has_more =
        (double)stretch.length / stretch.rate * (*scales)->slowest > 4 * DRIFT_BINS;
    if (!status && !linear && has_more && 4 * slow < high &&
        share_below(*scales, slow) > SLOW_SHARE)
        status = measure_band(ctx, &stretch, opts->channel, low, 4 * slow, linear, *scales);
    return status;
}

ph_standing ph_scales_at(const ph_scales *scales, int cell, double width)
{
    const double place = fmin(fmax(log2(width / scales->shortest), 0), scales->windows - 1);
    const ph_standing *below = &scales->standing[(int)place][cell];
    const ph_standing *above = &scales->standing[(int)ceil(place)][cell];
    const double share = place - floor(place);
    return (ph_standing){below->energy + share * (above->energy - below->energy),
                         below->cost + share * (above->cost - below->cost)};
}
