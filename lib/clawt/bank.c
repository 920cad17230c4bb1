#include "clawt/bank.h"

#include <math.h>

#include "base/context.h"
#include "base/memory.h"

/* Windows are followed this many standard deviations each way, where 1e-4 of them is left. */
#define WINDOW_REACH 3.75
/* A block is at least this many margins long. Longer wastes less, but its kernels take more. */
#define MARGINS_PER_BLOCK 4.5
/* Cutting the windows and the spectra leaves errors of this share of a block's RMS. */
#define ERROR_FLOOR 5e-5
/* A real signal's spectrum fades in over this share of the way from 0 Hz to the first row. */
#define TAPERED_SHARE 0.55
#define REFERENCE_ROWS_PER_OCTAVE 96.0

enum {
    LEAST_MARGIN = 16, /* for the tapers' ringing, where that outlasts the windows */
    LEAST_BLOCK = 128,
    SHORT_HOP = 128,
    PROMPT_AHEAD = 40, /* frames: three widths of the isotropic window at 80 Hz */
    LONGEST_MARGIN = 1 << 20
};
/* A live bank makes a block for every two frames that are read, so its blocks must be small. */
enum { LIVE_AHEAD = 8, LIVE_BEHIND = 96, LEAST_LIVE_BLOCK = 64, LONGEST_LIVE_BLOCK = 256 };

static double row_cycles(const ph_bank_spec *spec, double row)
{
    return spec->first_cycles * exp2(row / spec->rows_per_octave);
}

static bool is_linear(const ph_bank_spec *spec)
{
    return spec->step_cycles > 0;
}

/* Floats in a sample. */
static int parts_of(const ph_bank_spec *spec)
{
    return ph_decimation_is_complex(&spec->decimation) ? 2 : 1;
}

double ph_bank_row_cycles(const ph_bank_spec *spec, double row)
{
    if (is_linear(spec))
        return spec->step_cycles * REFERENCE_ROWS_PER_OCTAVE / M_LN2;
    return row_cycles(spec, row) * (REFERENCE_ROWS_PER_OCTAVE / spec->rows_per_octave);
}

/* Where the input's 0 Hz is, in cycles a frame. */
static double zero_cycles(const ph_bank_spec *spec)
{
    const double frame = (double)spec->frame_eighths / PH_FRAME_PARTS;
    return -ldexp(spec->decimation.shift * frame, spec->decimation.halvings);
}

/* The narrowest taper that rings no longer than the windows do: the isotropic member's bandwidth.
 */
static double narrowest_taper(const ph_bank_spec *spec)
{
    return spec->step_cycles * ph_linear_width(spec->step_cycles);
}

double ph_bank_lowest_cycles(const ph_bank_spec *spec)
{
    if (!is_linear(spec))
        return spec->first_cycles;
    return fmax(spec->first_cycles - zero_cycles(spec), narrowest_taper(spec) / TAPERED_SHARE);
}

bool ph_bank_same(const ph_bank_spec *a, const ph_bank_spec *b)
{
    return a->frame_eighths == b->frame_eighths && a->first_cycles == b->first_cycles &&
           a->top_cycles == b->top_cycles && a->rows == b->rows &&
           a->rows_per_octave == b->rows_per_octave && a->step_cycles == b->step_cycles &&
           a->frame_step == b->frame_step && a->row_step == b->row_step &&
           a->derivative == b->derivative && ph_same_decimation(&a->decimation, &b->decimation) &&
           a->workers == b->workers && a->short_blocks == b->short_blocks &&
           a->prompt == b->prompt && a->run == b->run && a->cpu == b->cpu;
}

static int row_margin(const ph_bank_spec *spec, int row)
{
    const double width = is_linear(spec)
                             ? ph_linear_width(spec->step_cycles)
                             : ph_wavelet_width(row_cycles(spec, row), spec->rows_per_octave);
    const double reach =
        fmin(fmax(WINDOW_REACH * PH_ELONGATION * width, LEAST_MARGIN), LONGEST_MARGIN);
    return (int)ceil(reach / PH_FRAME_PARTS) * PH_FRAME_PARTS; /* whole samples */
}

/* The blocks that suit a row whose windows reach `margin` frames each way. */
static ph_band plan_blocks(const ph_bank_spec *spec, int margin)
{
    ph_band band = {.size = LEAST_BLOCK, .margin = margin, .ahead = margin};
    double least = MARGINS_PER_BLOCK * margin;
    if (spec->short_blocks) {
        band.hop = spec->prompt ? spec->run : SHORT_HOP;
        least = 2 * margin + band.hop;
    }
    if (spec->prompt && margin > PROMPT_AHEAD)
        band.ahead = PROMPT_AHEAD;
    if (spec->run == PH_LIVE_RUN) {
        band.size = LEAST_LIVE_BLOCK;
        band.ahead = LIVE_AHEAD;
        band.cut_behind = margin > LIVE_BEHIND;
        band.margin = band.cut_behind ? LIVE_BEHIND : margin;
        least = fmin(least, LONGEST_LIVE_BLOCK);
    }
    while (band.size < least)
        band.size *= 2;
    if (!spec->short_blocks)
        band.hop = (band.size - 2 * margin) / PH_RUN * PH_RUN;
    return band;
}

static double reach_in_bins(const ph_bank_spec *spec, const ph_band *band)
{
    return ph_chirplet_reach(ph_linear_width(spec->step_cycles)) * band->size;
}

static ph_row plan_linear_row(const ph_bank_spec *spec, const ph_band *band, int row)
{
    const double cycles = spec->first_cycles + row * spec->step_cycles;
    const double centre = cycles * band->size - (double)band->first_bin;
    const double radians = 2 * M_PI * centre / band->size * ph_linear_width(spec->step_cycles);
    const double reach = reach_in_bins(spec, band), end = fmin(ceil(centre + reach), INT32_MAX);
    const int first = (int)fmin(ceil(centre - reach), end);
    return (ph_row){.first_bin = first,
                    .bins = (int)end - first,
                    .centre_bin = centre,
                    .sharpness = radians * radians};
}

static ph_row plan_row(const ph_bank_spec *spec, const ph_band *band, int row)
{
    if (is_linear(spec))
        return plan_linear_row(spec, band, row);
    const double cycles = row_cycles(spec, row), nyquist = floor((double)band->samples / 2);
    ph_row plan = {.centre_bin = cycles * band->size,
                   .sharpness = ph_wavelet_sharpness(cycles, spec->rows_per_octave)};
    double lowest, highest;
    ph_wavelet_support(plan.sharpness, &lowest, &highest);
    const double end = fmin(fmin(ceil(highest * plan.centre_bin), nyquist), INT32_MAX);
    plan.first_bin = (int)fmin(ceil(lowest * plan.centre_bin), end);
    plan.bins = (int)end - plan.first_bin;
    return plan;
}

double ph_bank_plan(ph_bank *bank, const ph_bank_spec *spec)
{
    /* A run must fill a vector. */
    const bool short_runs = spec->cpu == PH_CPU_AVX512 && spec->run / spec->frame_step < PH_LANES;
    *bank = (ph_bank){.spec = *spec,
                      .lanes = ph_lanes_for(short_runs ? PH_CPU_AVX2 : spec->cpu),
                      .wavelets.derivative = spec->derivative,
                      .row_count = spec->rows / spec->row_step};
    ph_band *band = NULL;
    double bytes = 0;
    for (int row = 0; row < bank->row_count; row++) {
        const ph_band blocks = plan_blocks(spec, row_margin(spec, row * spec->row_step));
        const int size = blocks.size;
        if (!band || size != band->size) {
            band = &bank->bands[bank->band_count++];
            *band = blocks;
            band->first_row = row;
            band->samples =
                (int64_t)fmin((double)size / PH_FRAME_PARTS * (double)spec->frame_eighths, 0x1p60);
            bytes += 3.0 * sizeof(float) * (double)band->samples * parts_of(spec);
            if (is_linear(spec))
                band->first_bin =
                    (int64_t)floor(spec->first_cycles * size - reach_in_bins(spec, band));
        }
        band->rows++;
        const ph_row plan = plan_row(spec, band, row * spec->row_step);
        band->bins =
            plan.first_bin + plan.bins > band->bins ? plan.first_bin + plan.bins : band->bins;
        bank->kernel_bins += (size_t)plan.bins;
        bank->most_bins = (size_t)plan.bins > bank->most_bins ? (size_t)plan.bins : bank->most_bins;
    }
    bank->most_points = (size_t)(bank->bands[0].size / spec->frame_step);
    bytes += is_linear(spec) ? 2.0 * sizeof(float) * bank->bands[0].bins : 0;
    return bytes + (double)bank->kernel_bins * PH_LANES * sizeof(int16_t) +
           (double)bank->most_points * sizeof(ph_point) * spec->workers;
}

static phast_status allocate_band(phast_ctx *ctx, const ph_bank_spec *spec, ph_band *band)
{
    const size_t floats = (size_t)band->samples * (size_t)parts_of(spec);
    const phast_status status = ph_fft_create(
        ctx, parts_of(spec) == 2 ? PH_FFT_FORWARD : PH_FFT_REAL_FORWARD, band->samples, &band->fft);
    if (status)
        return status;
    band->block = ph_alloc(floats, sizeof(float));
    band->transform = ph_alloc(floats + 2, sizeof(float));
    band->spectrum =
        is_linear(spec) ? ph_alloc((size_t)band->bins, 2 * sizeof(float)) : band->transform;
    const int points = band->size / spec->frame_step;
    band->turns = ph_alloc((size_t)points, 2 * sizeof(float));
    band->places = ph_alloc((size_t)points, sizeof *band->places);
    if (!band->block || !band->transform || !band->spectrum || !band->turns || !band->places)
        return PH_NO_MEMORY(ctx);
    for (size_t i = 0; i < (size_t)points; i++) {
        band->turns[2 * i] = (float)cos(2 * M_PI * (double)i / points);
        band->turns[2 * i + 1] = (float)sin(2 * M_PI * (double)i / points);
        band->places[i] = band->places[i / 2] / 2 + (i % 2 ? points / 2 : 0);
    }
    return PHAST_OK;
}

static int16_t *kernel_of(ph_bank *bank, int row)
{
    int16_t *kernel = bank->kernels + bank->rows[row].offset * PH_LANES;
    if (!bank->kernel_kept[row]) {
        bank->lanes->kernel(&bank->wavelets, &bank->rows[row], kernel);
        bank->kernel_kept[row] = true;
    }
    return kernel;
}

phast_status ph_bank_allocate(phast_ctx *ctx, ph_bank *bank)
{
    const size_t rows = (size_t)bank->row_count, workers = (size_t)bank->spec.workers;
    bank->rows = ph_alloc(rows, sizeof *bank->rows);
    bank->kernel_kept = ph_alloc(rows, sizeof *bank->kernel_kept);
    bank->kernels = ph_alloc(bank->kernel_bins + bank->most_bins, PH_LANES * sizeof(int16_t));
    bank->points = ph_alloc(bank->most_points * workers, sizeof *bank->points);
    if (!bank->rows || !bank->kernel_kept || !bank->kernels || !bank->points)
        return PH_NO_MEMORY(ctx);
    size_t offset = 0;
    double highest_multiple = 1;
    for (ph_band *band = bank->bands; band < bank->bands + bank->band_count; band++) {
        const phast_status status = allocate_band(ctx, &bank->spec, band);
        if (status)
            return status;
        for (int r = band->first_row; r < band->first_row + band->rows; r++) {
            ph_row *row = &bank->rows[r];
            *row = plan_row(&bank->spec, band, r * bank->spec.row_step);
            row->offset = offset;
            offset += (size_t)row->bins;
            const int end = row->first_bin + row->bins;
            highest_multiple = fmax(highest_multiple, end / row->centre_bin);
        }
    }
    const phast_status status =
        ph_wavelets_init(ctx, &bank->wavelets, highest_multiple, is_linear(&bank->spec));
    /* Kernels are otherwise made as they are first used, which would hold up a live block. */
    for (int row = 0; !status && bank->spec.short_blocks && row < bank->row_count; row++)
        kernel_of(bank, row);
    return status;
}

void ph_bank_clear(ph_bank *bank)
{
    for (ph_band *band = bank->bands; band < bank->bands + bank->band_count; band++) {
        ph_fft_free(band->fft);
        ph_free(band->block);
        if (band->spectrum != band->transform)
            ph_free(band->spectrum);
        ph_free(band->transform);
        ph_free(band->turns);
        ph_free(band->places);
    }
    ph_wavelets_clear(&bank->wavelets);
    ph_free(bank->rows);
    ph_free(bank->kernel_kept);
    ph_free(bank->kernels);
    ph_free(bank->points);
    *bank = (ph_bank){0};
}

/* Takes out the mean of real samples, and scales by a power of two so that no gain overflows or
 * vanishes. Returns the scale that undoes that, and sets the RMS that is left. */
static double normalise(float *block, int64_t count, bool real, double *rms)
{
    enum { WAYS = 16 }; /* independent sums, which vectorise; a block is a multiple of them */
    double sums[WAYS] = {0}, squares[WAYS] = {0}, mean = 0, power = 0;
    const double first = real ? block[0] : 0;
    for (int64_t i = 0; i < count; i += WAYS) {
        for (int way = 0; way < WAYS; way++) {
            const double value = block[i + way] - first;
            sums[way] += value;
            squares[way] += value * value;
        }
    }
    for (int way = 0; way < WAYS; way++) {
        mean += real ? sums[way] / (double)count : 0;
        power += squares[way] / (double)count;
    }
    int exponent;
    *rms = frexp(sqrt(fmax(0, power - mean * mean)), &exponent);
    exponent = exponent < -120 ? -120 : exponent > 120 ? 120 : exponent;
    const float gain = ldexpf(1, -exponent), offset = (float)((first + mean) * gain);
    for (int64_t i = 0; i < count; i++)
        block[i] = block[i] * gain - offset;
    return ldexp(1, exponent);
}

/* The analytic signal's sharp cuts at 0 Hz and at half the rate would ring without end. */
static void shape_spectrum(const ph_bank_spec *spec, ph_band *band)
{
    const double nyquist = (double)band->samples / 2;
    const double rise = fmin(TAPERED_SHARE * spec->first_cycles * band->size, nyquist / 2);
    const double fall = fmin(fmax(spec->top_cycles * band->size, 0.94 * nyquist), 0.98 * nyquist);
    const double gain = 2.0 / PH_KERNEL_ONE / (double)band->samples;
    for (size_t bin = 0; bin < (size_t)band->bins; bin++) {
        const double at = (double)bin;
        const double edge = at < rise   ? at / rise
                            : at > fall ? (nyquist - at) / (nyquist - fall)
                                        : 1;
        const float weight = (float)(edge < 1 ? gain * (0.5 - 0.5 * cos(M_PI * edge)) : gain);
        band->spectrum[2 * bin] *= weight;
        band->spectrum[2 * bin + 1] *= weight;
    }
}

/* Copies the bins that evenly spaced rows read. A complex signal's spectrum repeats at the rate,
 * and a real one's is tapered to nothing at its 0 Hz and at half its rate. */
static void gather_spectrum(const ph_bank_spec *spec, ph_band *band)
{
    const double zero = zero_cycles(spec) * band->size;
    const double nyquist = zero + ldexp((double)band->samples / 2,
                                        spec->decimation.shifts ? spec->decimation.halvings : 0);
    const double top = (spec->first_cycles + (spec->rows - 1) * spec->step_cycles) * band->size;
    const double rise = TAPERED_SHARE * ph_bank_lowest_cycles(spec) * band->size;
    const double fall = fmax(TAPERED_SHARE * (nyquist - top), narrowest_taper(spec) * band->size);
    const double gain = 2.0 / parts_of(spec) / PH_KERNEL_ONE / (double)band->samples;
    for (int64_t i = 0; i < band->bins; i++) {
        const int64_t bin = band->first_bin + i;
        const double edge = spec->decimation.complex_input
                                ? 1
                                : fmin(((double)bin - zero) / rise, (nyquist - (double)bin) / fall);
        const float weight = (float)(edge < 1 ? gain * (0.5 - 0.5 * cos(M_PI * edge)) : gain);
        const int64_t place = (bin % band->samples + band->samples) % band->samples;
        for (int part = 0; part < 2; part++)
            band->spectrum[2 * i + part] =
                edge > 0 ? weight * band->transform[2 * place + part] : 0;
    }
}

void ph_bank_analyse(const ph_bank *bank, ph_band *band)
{
    const int parts = parts_of(&bank->spec);
    double rms;
    band->scale = (float)normalise(band->block, band->samples * parts, parts == 1, &rms);
    band->floor = (float)(ERROR_FLOOR * fmax(rms, 0.5));
    ph_fft_run_low(band->fft, band->block, band->transform,
                   band->energy || is_linear(&bank->spec) ? INT64_MAX : band->bins);
    if (band->energy)
        ph_energy_add(band->energy, band->transform, band->scale);
    if (is_linear(&bank->spec))
        gather_spectrum(&bank->spec, band);
    else
        shape_spectrum(&bank->spec, band);
}

ph_row_run ph_bank_row(ph_bank *bank, const ph_band *band, int row, int worker)
{
    const ph_row *plan = &bank->rows[row];
    const int16_t *kernel = kernel_of(bank, row);
    ph_point *points = bank->points + (size_t)worker * bank->most_points;
    const int step = bank->spec.frame_step;
    bank->lanes->fold(band->spectrum + 2 * (size_t)plan->first_bin, kernel, plan->bins,
                      band->size / step, points);
    bank->lanes->inverse_fft(points, band->size / step, band->turns);
    return (ph_row_run){points, band->places + band->margin / step, band->hop / step, band->scale,
                        band->floor};
}
