#include "plan/survey.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "fft/fft.h"
#include "fft/turns.h"
#include "signal/noise.h"
#include "signal/zoom.h"

#define WIDTHS_IN_FRAME 5.53 /* standard deviations in a Hann window */
#define CELLS_PER_OCTAVE 6.0
/* The noise is read from at least this many pixels. */
#define FEWEST_NOISE_PIXELS 32.0
/* Noise passes this multiple of its mean power in one pixel of 500 million. */
#define STANDING_OVER_NOISE 20.0
/* Less than this many such pixels' power may be noise all the same, since its level is an estimate.
 */
#define FEWEST_STANDING 3.0
#define UNIT_OVER_NOISE 4.0
/* A line is a peak so many times the mean on each side of it. The fainter it is the more it needs,
 * and the more so if it is brief, since codecs and rounding leave such spurs. */
#define LINE_OVER_SIDES 100.0
#define LINE_EXPONENT (-0.3)
#define MOST_IF_LASTING 500.0
#define MORE_IF_BRIEF 4.0
#define FAINTEST_LINE 1e-7 /* of the signal's power */
/* A cell holds a click if a window of one cycle costs this share of one of two. Such cells must
 * span this ratio, or they are a pulse with a frequency of its own. */
#define CLICK_COST 0.8
#define CLICK_RATIO 3.5
/* The longest window's first bins hold the offset and any drift. */
#define DRIFT_BINS 2.2
/* If this share of the energy lies in the longest window's lowest bins, they are looked into. */
#define SLOW_SHARE 0.9

enum {
    SHORTEST_FRAME = 8,
    HOPS_IN_FRAME = 3,
    LEAST_WORK = 1 << 19, /* samples that are transformed for each window, if there are so many */
    WORK_SHARE = 8,       /* and one in so many of the signal's more */
    GLANCE_SHARE = 32,    /* a glance takes one in so many of those */
    BRIEF_OCTAVES = 6,    /* a window so much shorter looks for the lines that the other misses */
    LINE_SKIRT = 3,       /* bins from a line to its sides, which take from 4 to 24 more */
    HUMP_CELLS = 12,
    SLOW_BINS = 32,
    MOST_ZOOMED = 1 << 19, /* seconds times hertz */
    LEVELS = 128,          /* of power, two to the octave */
    LOWEST_LEVEL = 2 * (127 - 40),
    READ_STEP = 4096,
    LANES = 8
};

/* The bins of one spectrogram that lie in one cell, as a histogram of their powers. A bin that is
 * wider than the cells is a group of its own. */
typedef struct {
    int first, end;      /* bins, counted from the lowest frequency */
    int lowest, highest; /* the levels that are in use */
    float counts[LEVELS], sums[LEVELS];
} group;

typedef struct {
    int size, bins, groups;
    double frames, seen, in_band; /* in the histograms, the power of all their bins, and of those */
    group *group;
} spectrogram;

typedef struct {
    ph_signal signal;
    int channel;
    ph_survey_spec spec;
    ph_range band;     /* hertz */
    double mean, gain; /* that normalise the samples */
    ph_survey *survey;
    float *window, *frame, *spectrum;
    spectrogram spectrograms[PH_SURVEY_WINDOWS];
} meter;

static double lowest_hertz(const ph_signal *signal)
{
    return signal->is_complex ? signal->centre - signal->rate / 2 : 0;
}

static double bin_hertz(const meter *m, const spectrogram *s, double bin)
{
    return lowest_hertz(&m->signal) + bin * m->signal.rate / s->size;
}

void ph_hann(int length, int parts, float *window)
{
    const float step = 1 / (float)length, gain = 1 / sqrtf(1.5F * (float)length);
    for (int i = 0; i < length * parts; i++)
        window[i] =
            gain + gain * ph_cosine_of_turns(((float)(i >> parts / 2) + 0.5F) * step - 0.5F);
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
    m->survey->is_complex = signal->is_complex;
    m->survey->power = fmax(0, squares / (double)signal->length - mean * mean);
    m->gain = m->survey->power > 0 ? 1 / sqrt(m->survey->power) : 0;
    return status;
}

static bool make_groups(const meter *m, spectrogram *s)
{
    int edges[PH_SURVEY_CELLS + 1] = {0};
    const double lowest = lowest_hertz(&m->signal), per_hertz = s->size / m->signal.rate;
    s->bins = m->signal.is_complex ? s->size : s->size / 2 + 1;
    int first = (int)fmin(fmax(round((m->band.low - lowest) * per_hertz), 0), s->bins - 1);
    const int last =
        (int)fmin(fmax(round((m->band.high - lowest) * per_hertz), first), s->bins - 1);
    for (int cell = 1; cell <= PH_SURVEY_CELLS && first <= last; cell++) {
        const double edge = ceil((m->survey->edges[cell] - lowest) * per_hertz);
        const int end = cell == PH_SURVEY_CELLS ? last + 1 : (int)fmax(fmin(edge, last + 1), first);
        edges[s->groups] = first;
        if (end > first)
            edges[++s->groups] = first = end;
    }
    s->group = ph_alloc((size_t)s->groups, sizeof *s->group);
    for (int g = 0; s->group && g < s->groups; g++) {
        s->group[g].first = edges[g];
        s->group[g].end = edges[g + 1];
        s->group[g].lowest = LEVELS - 1;
    }
    return s->group;
}

/* Powers are not negative, so their bits are in their order. */
static int32_t bits_of(float power)
{
    int32_t bits;
    memcpy(&bits, &power, sizeof bits);
    return bits;
}

/* Leaves the power of each bin in the frame's place, from the lowest frequency up. */
static void transform(const meter *m, const spectrogram *s, const ph_fft *fft, int length,
                      int64_t from)
{
    const int64_t parts = ph_signal_parts(&m->signal);
    float *restrict frame = m->frame, *restrict spectrum = m->spectrum;
    ph_signal_read(&m->signal, m->channel, from, length, frame);
    memset(frame + length * parts, 0, (size_t)((s->size - length) * parts) * sizeof *frame);
    for (int64_t i = 0; i < length * parts; i++)
        frame[i] = (float)((frame[i] - m->mean) * m->gain) * m->window[i];
    ph_fft_run(fft, frame, spectrum);
    const size_t turn = parts == 2 ? (size_t)s->size / 2 : 0, rest = (size_t)s->bins - turn;
    for (size_t i = 0; i < rest; i++)
        frame[turn + i] =
            spectrum[2 * i] * spectrum[2 * i] + spectrum[2 * i + 1] * spectrum[2 * i + 1];
    for (size_t i = rest; i < (size_t)s->bins; i++)
        frame[i - rest] =
            spectrum[2 * i] * spectrum[2 * i] + spectrum[2 * i + 1] * spectrum[2 * i + 1];
    /* Two bins of a real signal have one part and not two, so their noise peaks twice as high. */
    for (int bin = 0; parts == 1 && bin < s->bins; bin += s->bins - 1)
        frame[bin] /= 2;
}

static double sum_of(const float *values, int count)
{
    float sums[LANES] = {0}, sum = 0;
    for (; count >= LANES; count -= LANES, values += LANES)
        for (int k = 0; k < LANES; k++)
            sums[k] += values[k];
    for (int k = 0; k < LANES; k++)
        sum += sums[k] + (k < count ? values[k] : 0);
    return sum;
}

static void add_to_histograms(spectrogram *s, const float *powers)
{
    s->frames++;
    const int first = s->group->first, end = s->group[s->groups - 1].end;
    const double in_band = sum_of(powers + first, end - first);
    s->in_band += in_band;
    s->seen += in_band + sum_of(powers, first) + sum_of(powers + end, s->bins - end);
    for (group *g = s->group; g < s->group + s->groups; g++) {
        for (int bin = g->first; bin < g->end; bin++) {
            const int place = (bits_of(powers[bin]) >> 22) - LOWEST_LEVEL;
            const int level = place < 0 ? 0 : place < LEVELS ? place : LEVELS - 1;
            g->counts[level] += 1;
            g->sums[level] += powers[bin];
            g->lowest = level < g->lowest ? level : g->lowest;
            g->highest = level > g->highest ? level : g->highest;
        }
    }
}

/* The greater of its sides' means. They are broad where there is room, since a codec leaves narrow
 * holes in a spectrum. */
static double beside(const meter *m, const spectrogram *s, const float *powers, int bin)
{
    const int reach = bin < 12 ? 4 : bin < 72 ? bin / 3 : 24;
    if (!m->signal.is_complex && bin + 1 < LINE_SKIRT + reach)
        return INFINITY;
    float below = 0, above = 0;
    const float most = powers[bin] * (float)(reach / LINE_OVER_SIDES);
    for (int away = LINE_SKIRT; away < LINE_SKIRT + reach; away++) {
        below += powers[bin >= away ? bin - away : bin + away];
        above += powers[bin + away < s->bins ? bin + away : bin - away];
        if (below > most || above > most)
            return INFINITY;
    }
    return (below > above ? below : above) / (double)reach;
}

static void find_lines(const meter *m, const spectrogram *s, const float *powers, bool brief)
{
    for (const group *g = s->group; g < s->group + s->groups; g++) {
        int32_t most = 0;
        int bin = g->first;
        for (int i = g->first; i < g->end; i++)
            most = bits_of(powers[i]) > most ? bits_of(powers[i]) : most;
        while (bits_of(powers[bin]) != most)
            bin++;
        const double power = powers[bin] * (m->signal.is_complex ? 1.5 : 3) / s->size;
        const double over = power < FAINTEST_LINE ? 0 : powers[bin] / beside(m, s, powers, bin);
        const double least = over > 0 ? LINE_OVER_SIDES * fmax(pow(power, LINE_EXPONENT), 1) : 1;
        if (over < (brief                     ? MORE_IF_BRIEF * least
                    : least < MOST_IF_LASTING ? least
                                              : MOST_IF_LASTING))
            continue;
        const double level = 10 * log10(power / FAINTEST_LINE) / PH_LINE_LEVEL_DB;
        ph_range *lines = &m->survey->lines[(int)fmin(level, PH_LINE_LEVELS - 1)];
        *lines = ph_range_hull(*lines, (ph_range){bin_hertz(m, s, bin), bin_hertz(m, s, bin)});
    }
}

/* `briefer` is in octaves from the window that was asked for. */
static phast_status measure(phast_ctx *ctx, meter *m, spectrogram *s, double briefer)
{
    ph_fft *fft;
    if (!make_groups(m, s))
        return PH_NO_MEMORY(ctx);
    const int parts = ph_signal_parts(&m->signal);
    phast_status status =
        ph_fft_create(ctx, parts == 2 ? PH_FFT_FORWARD : PH_FFT_REAL_FORWARD, s->size, &fft);
    if (status)
        return status;
    const double length = (double)m->signal.length;
    const int window = (int)fmin(s->size, length);
    ph_hann(window, parts, m->window);
    /* A float counts exactly to 2^24. */
    const double work =
        fmin(fmin(LEAST_WORK + length / WORK_SHARE, length * HOPS_IN_FRAME), 0x1p24);
    const double share = m->spec.glance ? GLANCE_SHARE : 1;
    const double counted = length <= s->size ? 1 : fmax(ceil(work / share / s->size), 2);
    const bool throughout = briefer == 0 || briefer == BRIEF_OCTAVES;
    const int64_t frames = (int64_t)fmax(counted, throughout ? ceil(length / s->size) : 0);
    const int64_t frames_per_step = (int64_t)ceil(PH_LONG_STEP * (double)frames / length);
    for (int64_t frame = 0; !status && frame < frames; frame++) {
        const double done = ((double)frame + 0.5) / (double)frames;
        /* A frame that passed an end would hear a click there. */
        const double first = fmin(fmax(done * length - window / 2.0, 0), length - window);
        transform(m, s, fft, window, (int64_t)first);
        if (s->frames < done * counted)
            add_to_histograms(s, m->frame);
        if (s->bins > 8 * LINE_SKIRT && !isnan(briefer))
            find_lines(m, s, m->frame, briefer > 0);
        status = frame % frames_per_step ? PHAST_OK : ph_progress(ctx, 0);
    }
    ph_fft_free(fft);
    return status;
}

/* In a group and as many neighbours as it takes. It errs upwards, the more so the fewer the
 * pixels, since the least of the windows' readings is taken. */
static double noise_round(const spectrogram *s, int middle)
{
    const group *from = s->group + middle, *to = from;
    double count = (to->end - from->first) * s->frames;
    while (count < FEWEST_NOISE_PIXELS && to + 1 - from < s->groups) {
        from -= from > s->group;
        to += to + 1 < s->group + s->groups;
        count = (to->end - from->first) * s->frames;
    }
    double left = PH_NOISE_QUANTILE * count, here = 0, sum = 0;
    int level = LEVELS;
    for (const group *g = from; g <= to; g++)
        level = g->lowest < level ? g->lowest : level;
    for (; level < LEVELS && left > here; level++) {
        left -= here;
        here = sum = 0;
        for (const group *g = from; g <= to; g++)
            here += g->counts[level], sum += g->sums[level];
    }
    /* A level spans about half an octave. */
    const double quantile = sum / here * exp2((left / here - 0.5) / 2);
    return quantile / -log1p(-PH_NOISE_QUANTILE) * (1 + 4 / sqrt(count));
}

/* Lines fill the bins of a short window, and sweeps the frames of a long one. So each cell takes
 * the least that any window reads there, of those that tell it from its neighbours. */
static void measure_noise(const meter *m)
{
    ph_survey *survey = m->survey;
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++)
        survey->noise[cell] = INFINITY;
    for (int w = 0; w < survey->windows; w++) {
        const spectrogram *s = &m->spectrograms[w];
        double noise = 0;
        for (int cell = 0, g = 0, read = -1; cell < PH_SURVEY_CELLS; cell++) {
            if (w + 1 < survey->windows &&
                m->signal.rate / s->size >= survey->edges[cell + 1] - survey->edges[cell])
                continue;
            while (g + 1 < s->groups &&
                   bin_hertz(m, s, s->group[g].end - 0.5) < ph_cell_middle(survey, cell))
                g++;
            noise = g == read ? noise : noise_round(s, read = g);
            survey->noise[cell] = fmin(survey->noise[cell], noise);
        }
    }
}

/* Over frequency. */
static double median_noise(const ph_survey *survey)
{
    const double *edges = survey->edges, *noise = survey->noise;
    double median = INFINITY;
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++) {
        double under = 0;
        for (int other = 0; noise[cell] < median && other < PH_SURVEY_CELLS; other++)
            under += noise[other] <= noise[cell] ? edges[other + 1] - edges[other] : 0;
        if (2 * under >= edges[PH_SURVEY_CELLS] - edges[0])
            median = fmin(median, noise[cell]);
    }
    return median;
}

/* The noise that things must stand above. A narrow hump may be a line that wanders, so it is cut
 * off, and among evenly spaced rows any hump may be a modulated carrier. The rest is widened by a
 * cell, which a steep edge may cross. */
static void find_floor(const meter *m, double median, double *floor)
{
    memset(floor, 0, PH_SURVEY_CELLS * sizeof *floor);
    for (int first = 0; first + HUMP_CELLS <= PH_SURVEY_CELLS; first++) {
        const int end = first + HUMP_CELLS;
        double least = m->spec.linear ? median : INFINITY;
        for (int cell = first; cell < end; cell++)
            least = fmin(least, m->survey->noise[cell]);
        for (int cell = first - (first > 0); cell < end + (end < PH_SURVEY_CELLS); cell++)
            floor[cell] = fmax(floor[cell], least);
    }
}

/* The floor as a group hears it through the window's skirts, which fall as the fifth power. */
static double noise_heard(const meter *m, const spectrogram *s, const group *g, const double *floor)
{
    const double middle = bin_hertz(m, s, (g->first + g->end - 1) / 2.0);
    const double per_hertz = s->size / m->signal.rate;
    double sum = floor[0];
    for (int cell = 1; cell < PH_SURVEY_CELLS; cell++) {
        if (floor[cell] == floor[cell - 1])
            continue;
        const double bins = (middle - m->survey->edges[cell]) * per_hertz;
        const double b = fabs(bins),
                     beyond = 0.5 / (1 + b + b * b * (2 + (b < 6 ? 10 * b : 60) * b * b * b));
        sum += (bins > 0 ? 1 - beyond : beyond) * (floor[cell] - floor[cell - 1]);
    }
    return sum;
}

/* Shares what stands in each group among the cells that its bins cover. Each window saw other
 * frames, so its energies are shares of what it saw. */
static void find_standing(const meter *m, const spectrogram *s, const double *floor,
                          ph_standing *cells)
{
    const double *edges = m->survey->edges;
    double pixels = 0;
    int first = 0;
    for (const group *g = s->group; g < s->group + s->groups; g++) {
        const double least = STANDING_OVER_NOISE * noise_heard(m, s, g, floor);
        ph_standing sum = {0};
        double over = 0;
        for (int level = g->highest; level >= g->lowest; level--) {
            const float count = g->counts[level], power = g->sums[level];
            if (power < least * count)
                break;
            over += count > 0 ? power / least : 0;
            sum.energy += power;
            sum.cost += count > 0 ? count * logf(1 + power / count / (float)m->survey->unit) : 0;
        }
        /* Anything so faint may be the window's own skirt, or a filter settling. */
        if (sum.energy < FAINTEST_LINE * s->seen)
            continue;
        pixels += over;
        const double from = bin_hertz(m, s, g->first - 0.5), to = bin_hertz(m, s, g->end - 0.5);
        while (first < PH_SURVEY_CELLS && edges[first + 1] <= from)
            first++;
        for (int cell = first; sum.energy > 0 && cell < PH_SURVEY_CELLS && edges[cell] < to;
             cell++) {
            const double hertz = fmax(fmin(to, edges[cell + 1]) - fmax(from, edges[cell]), 0);
            cells[cell].energy += hertz / (to - from) * sum.energy / s->seen;
            cells[cell].cost += hertz / (to - from) * sum.cost / s->seen;
        }
    }
    if (pixels < FEWEST_STANDING)
        memset(cells, 0, PH_SURVEY_CELLS * sizeof *cells);
}

/* A click has no frequency, and so asks nothing of the band or of the time scale. */
static void drop_clicks(ph_survey *survey)
{
    double energies[PH_SURVEY_CELLS] = {0}, total = 0;
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++) {
        const double cycle = ph_survey_window(survey, 1 / ph_cell_middle(survey, cell));
        const ph_standing one = ph_survey_at(survey, cell, cycle);
        const ph_standing two = ph_survey_at(survey, cell, cycle + 1);
        if (one.cost < CLICK_COST * two.cost && one.energy > CLICK_COST * two.energy)
            total += energies[cell] = one.energy;
    }
    const ph_range clicks = ph_band_holding(survey, energies, 0.15);
    for (int cell = 0; clicks.high > CLICK_RATIO * clicks.low && cell < PH_SURVEY_CELLS; cell++) {
        /* Its lowest part is too faint to tell by its cost, but is no denser than the rest. */
        const double share =
            (survey->edges[cell + 1] - survey->edges[cell]) / (clicks.high - clicks.low);
        const bool tail = survey->edges[cell] < clicks.low &&
                          survey->standing[survey->windows - 1][cell].energy < 2 * share * total;
        for (int w = 0; (tail || energies[cell] > 0) && w < survey->windows; w++)
            survey->standing[w][cell] = (ph_standing){0};
    }
}

static void summarise(const meter *m)
{
    ph_survey *survey = m->survey;
    /* The least, since short windows also hear what lies outside the band. */
    double mean = INFINITY;
    for (const spectrogram *s = m->spectrograms; s < m->spectrograms + survey->windows; s++) {
        const int bins = s->group[s->groups - 1].end - s->group->first;
        mean = fmin(mean, s->in_band / s->seen * s->bins / bins);
    }
    measure_noise(m);
    const double median = median_noise(survey);
    survey->unit = fmax(fmax(mean, UNIT_OVER_NOISE * median), 1e-12);
    double floor[PH_SURVEY_CELLS];
    find_floor(m, median, floor);
    for (int w = 0; w < survey->windows; w++)
        find_standing(m, &m->spectrograms[w], floor, survey->standing[w]);
    if (!m->spec.linear)
        drop_clicks(survey);
}

static phast_status measure_all(phast_ctx *ctx, meter *m)
{
    ph_survey *survey = m->survey;
    const double rate = m->signal.rate, length = (double)m->signal.length;
    const double whole = fmin(fmax(ceil(log2(length / SHORTEST_FRAME)), 0), PH_SURVEY_WINDOWS - 1);
    const double asked = fmin(round(log2(m->spec.seconds * rate / SHORTEST_FRAME)), whole);
    survey->windows = 1 + (int)fmax(m->spec.glance ? fmin(asked + 2, whole) : whole, 0);
    survey->rate = rate;
    survey->shortest = SHORTEST_FRAME / WIDTHS_IN_FRAME / rate;
    const size_t longest = (size_t)SHORTEST_FRAME << (survey->windows - 1);
    survey->slowest = DRIFT_BINS * rate / fmin((double)longest, length);
    memset(survey->standing, 0, sizeof survey->standing);
    for (int cell = 0; cell <= PH_SURVEY_CELLS; cell++) {
        const double even = m->band.low + (m->band.high - m->band.low) * cell / PH_SURVEY_CELLS;
        const double log = m->band.high * exp2((cell - PH_SURVEY_CELLS) / CELLS_PER_OCTAVE);
        survey->edges[cell] = m->spec.linear || !cell ? even : fmax(m->band.low, log);
    }
    m->window = ph_alloc(longest, 2 * sizeof(float));
    m->frame = ph_alloc(longest, 2 * sizeof(float));
    m->spectrum = ph_alloc(longest, 2 * sizeof(float));
    phast_status status =
        m->window && m->frame && m->spectrum ? measure_level(ctx, m) : PH_NO_MEMORY(ctx);
    for (int w = 0; !status && w < survey->windows; w++) {
        m->spectrograms[w].size = SHORTEST_FRAME << w;
        status = measure(ctx, m, &m->spectrograms[w], isnan(m->spec.seconds) ? NAN : asked - w);
    }
    if (!status)
        summarise(m);
    for (int w = 0; w < survey->windows; w++)
        ph_free(m->spectrograms[w].group);
    ph_free(m->window);
    ph_free(m->frame);
    ph_free(m->spectrum);
    return status;
}

static phast_status measure_band(phast_ctx *ctx, const ph_signal *signal, int channel,
                                 ph_range band, ph_survey_spec spec, ph_survey *survey)
{
    meter *m = ph_alloc(1, sizeof *m);
    if (!m)
        return PH_NO_MEMORY(ctx);
    m->signal = *signal;
    m->channel = channel;
    m->spec = spec;
    m->band = band;
    m->survey = survey;
    ph_signal zoomed = {0};
    phast_status status = PHAST_OK;
    const double low = spec.linear ? band.low : 0, share = (band.high - low) / signal->rate;
    if (share <= 0.125 && share * (double)signal->length <= MOST_ZOOMED) {
        status = PH_STAGE(ctx, 0, 0, ph_signal_zoom(ctx, signal, channel, low, band.high, &zoomed));
        m->signal = zoomed;
    }
    if (!status)
        status = measure_all(ctx, m);
    ph_signal_clear(&zoomed);
    ph_free(m);
    return status;
}

static double share_below(const ph_survey *survey, double hertz)
{
    double below = 0, all = 0;
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++) {
        all += survey->standing[survey->windows - 1][cell].energy;
        below = survey->edges[cell + 1] <= hertz ? all : below;
    }
    return all > 0 ? below / all : 0;
}

phast_status ph_survey_make(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                            ph_survey_spec spec, ph_survey **survey)
{
    ph_survey *made = *survey = ph_alloc(1, sizeof *made);
    if (!made)
        return PH_NO_MEMORY(ctx);
    for (int level = 0; level < PH_LINE_LEVELS; level++)
        made->lines[level] = (ph_range){NAN, NAN};
    const ph_signal stretch = ph_signal_stretch(signal, opts);
    /* fmin and fmax pass over NaN, which is what an option that is not given holds. */
    const ph_range band = {fmax(opts->fmin, lowest_hertz(signal)),
                           fmin(opts->fmax, signal->centre + signal->rate / 2)};
    phast_status status = measure_band(ctx, &stretch, opts->channel, band, spec, made);
    const double slow = made->slowest * SLOW_BINS / DRIFT_BINS;
    const bool has_more = (double)stretch.length / stretch.rate * made->slowest > 4 * DRIFT_BINS;
    if (status || spec.linear || spec.glance || !has_more || 4 * slow >= band.high ||
        share_below(made, slow) <= SLOW_SHARE)
        return status;
    return measure_band(ctx, &stretch, opts->channel, (ph_range){band.low, 4 * slow}, spec, made);
}

ph_standing ph_survey_at(const ph_survey *survey, int cell, double window)
{
    const double place = window > survey->windows - 1 ? survey->windows - 1
                         : window > 0                 ? window
                                                      : 0;
    const double share = place - (int)place;
    const ph_standing *below = &survey->standing[(int)place][cell];
    const ph_standing *above = &survey->standing[(int)place + (share > 0)][cell];
    return (ph_standing){below->energy + share * (above->energy - below->energy),
                         below->cost + share * (above->cost - below->cost)};
}

double ph_noise_density(const ph_survey *survey, ph_range band)
{
    double sum = 0;
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++)
        sum +=
            survey->noise[cell] *
            fmax(fmin(band.high, survey->edges[cell + 1]) - fmax(band.low, survey->edges[cell]), 0);
    return sum / (band.high - band.low) * 2 * survey->power / survey->rate;
}

ph_range ph_band_holding(const ph_survey *survey, const double *energies, double share)
{
    double total = 0, passed = 0;
    ph_range band = {NAN, NAN};
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++)
        total += energies[cell];
    for (int cell = 0; cell < PH_SURVEY_CELLS; cell++) {
        if (passed + energies[cell] > share * total && passed < (1 - share) * total)
            band = ph_range_hull(band, (ph_range){survey->edges[cell], survey->edges[cell + 1]});
        passed += energies[cell];
    }
    return band;
}
