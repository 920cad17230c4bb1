#include "tracks/fit/noise.h"

#include "base/context.h"
#include "base/memory.h"
#include "signal/noise.h"
#include "tracks/fit/tuning.h"

/* A spectrum's window is at least so many frames. A cell holds so many bins. */
enum { WINDOW_FRAMES = 12, SHORTEST_WINDOW = 32, CELL_BINS = 8, NEARBY_BINS = 6, SKIRT_BINS = 24 };
/* Of the loudest column's power. */
static const float least_share = 1e-13F;
/* The logarithm of noise's mean power, less the mean of its logarithms. */
static const float euler_constant = 0.5772F;

/* A window that would pass an end is moved inside. */
static void take_column(const ph_noise *noise, const ph_subbands *bands, int column)
{
    const int latest = bands->length - noise->spectra.size;
    const int first = (column - 1) * noise->hop;
    ph_take_spectrum(&noise->spectra, bands,
                     latest < 0       ? latest / 2
                     : first < 0      ? 0
                     : first > latest ? latest
                                      : first);
}

static void measure_signal(ph_noise *noise, const ph_subbands *bands)
{
    const int bins = noise->spectra.bins;
    const float *powers = noise->spectra.powers;
    const float scale = 1 / (float)noise->spectra.size;
    noise->least = 1e-20F;
    for (int column = 0; column < noise->columns; column++) {
        float *nearby = noise->nearby + (ptrdiff_t)column * bins;
        take_column(noise, bands, column);
        for (int lag = 1 - NEARBY_BINS; lag < NEARBY_BINS; lag++) {
            const float weight = scale * (1 - (float)(lag * lag) / (NEARBY_BINS * NEARBY_BINS));
            for (int bin = lag < 0 ? -lag : 0; bin < (lag > 0 ? bins - lag : bins); bin++)
                nearby[bin] += weight * powers[bin + lag];
        }
        for (int bin = 0; bin < bins; bin++)
            noise->loudness[column] += scale * powers[bin];
        noise->least = fmaxf(noise->least, least_share * noise->loudness[column]);
    }
}

phast_status ph_noise_open(phast_ctx *ctx, const ph_subbands *bands, double frame, ph_noise *noise)
{
    int size = SHORTEST_WINDOW;
    while (size < WINDOW_FRAMES * frame && 2 * size <= bands->length)
        size *= 2;
    *noise =
        (ph_noise){.hop = size / 2, .columns = bands->length / (size / 2) + 2, .hides_lines = true};
    const phast_status status = ph_spectra_open(ctx, bands, size, &noise->spectra);
    const size_t bins = (size_t)noise->spectra.bins;
    const size_t columns = (size_t)noise->columns;
    noise->rows = bins < CELL_BINS ? 1 : (int)(bins / CELL_BINS);
    noise->floor = ph_alloc(columns, (size_t)noise->rows * sizeof(float));
    noise->loudness = ph_alloc(columns, sizeof(float));
    noise->nearby = ph_alloc(columns, bins * sizeof(float));
    noise->weights = ph_alloc(columns, bins * sizeof(float));
    noise->known = ph_alloc(bins, sizeof(float));
    noise->steady = ph_alloc(bins, (1 + PH_NOISE_SCRATCH) * sizeof(float));
    if (status)
        return status;
    if (!noise->floor || !noise->loudness || !noise->nearby || !noise->weights || !noise->steady ||
        !noise->known)
        return PH_NO_MEMORY(ctx);
    measure_signal(noise, bands);
    return PHAST_OK;
}

void ph_noise_close(ph_noise *noise)
{
    ph_spectra_close(&noise->spectra);
    ph_free(noise->floor);
    ph_free(noise->loudness);
    ph_free(noise->nearby);
    ph_free(noise->weights);
    ph_free(noise->steady);
    ph_free(noise->known);
    *noise = (ph_noise){0};
}

static float mean_of(const float *values, int count, ptrdiff_t stride)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i * stride];
    return (float)(sum / count);
}

static int cell_end(const ph_noise *noise, int row)
{
    return row + 1 < noise->rows ? (row + 1) * CELL_BINS : noise->spectra.bins;
}

static float cell_mean(const ph_noise *noise, const float *bins, int row)
{
    return mean_of(bins + (ptrdiff_t)row * CELL_BINS, cell_end(noise, row) - row * CELL_BINS, 1);
}

/* Each is the logarithm of the noise there over the steady noise. It is a mean of logarithms, which
 * the peaks that are left hardly move. */
static void measure_cells(const ph_noise *noise, const float *logs, const float *steady_cells)
{
    for (ptrdiff_t column = 0; column < noise->columns; column++) {
        float *cells = noise->floor + column * noise->rows;
        for (int row = 0; row < noise->rows; row++)
            cells[row] = cell_mean(noise, logs + column * noise->spectra.bins, row) +
                         euler_constant - steady_cells[row];
        ph_blur(cells, noise->rows, 1);
    }
    for (int row = 0; row < noise->rows; row++)
        for (int pass = 0; pass < 4; pass++)
            ph_blur(noise->floor + row, noise->columns, noise->rows);
}

static void discount_prominent_cells(const ph_noise *noise, const float *steady_cells)
{
    const float quietest = logf(ph_least_loudness * noise->least / least_share) + euler_constant;
    const float margin = logf(ph_least_prominence);
    const float most = logf(ph_greatest_discount);
    const float steady_mean = mean_of(steady_cells, noise->rows, 1);
    for (int column = 0; column < noise->columns; column++) {
        float *cells = noise->floor + (ptrdiff_t)column * noise->rows;
        const float column_mean = mean_of(cells, noise->rows, 1) + steady_mean;
        for (int row = 0; row < noise->rows; row++) {
            const float background =
                fmaxf(fmaxf(steady_cells[row], column_mean) + margin, quietest) - steady_cells[row];
            cells[row] -= fminf(fmaxf(cells[row] - background, 0), most);
        }
    }
}

/* From logarithms to powers. A track that ends or bends abruptly hears loud noise far from its own
 * frequency. */
static void add_skirts(float *steady, int bins, float *powers)
{
    for (int bin = 0; bin < bins; bin++)
        powers[bin] = steady[bin] = expf(steady[bin]);
    for (int away = 2; away <= SKIRT_BINS && away < bins; away++) {
        const float share = ph_skirt / (float)(away * away);
        for (int bin = away; bin < bins; bin++) {
            const float rise = share * (powers[bin] - powers[bin - away]);
            steady[rise > 0 ? bin - away : bin] += fabsf(rise);
        }
    }
}

void ph_noise_measure(ph_noise *noise, const ph_subbands *residual, double tolerance,
                      double faintest)
{
    const int bins = noise->spectra.bins;
    float *logs = noise->weights, *steady = noise->steady, *steady_cells = steady + bins;
    for (int column = 0; column < noise->columns; column++) {
        take_column(noise, residual, column);
        for (int bin = 0; bin < bins; bin++)
            logs[(ptrdiff_t)column * bins + bin] =
                ph_rough_log(noise->spectra.powers[bin] + noise->least);
    }
    ph_steady_noise(logs, noise->columns, bins, PH_DOUBT_IS_SIGNAL, steady, steady + bins);
    for (int bin = 0; bin < bins; bin++)
        if (noise->known[bin] > 0)
            steady[bin] = fminf(steady[bin], logf(ph_most_over_known * noise->known[bin]));
    for (int row = 0; row < noise->rows; row++)
        steady_cells[row] = cell_mean(noise, steady, row);
    measure_cells(noise, logs, steady_cells);
    if (noise->hides_lines)
        discount_prominent_cells(noise, steady_cells);
    add_skirts(steady, bins, steady_cells);
    for (int column = 0; column < noise->columns; column++) {
        float *cells = noise->floor + (ptrdiff_t)column * noise->rows;
        for (int row = 0; row < noise->rows; row++)
            cells[row] = expf(cells[row]);
        const float everywhere = (float)faintest * noise->loudness[column];
        const ptrdiff_t first = (ptrdiff_t)column * bins;
        for (int bin = 0; bin < bins; bin++) {
            const float place = bin < CELL_BINS / 2 ? 0 : ((float)bin + 0.5F) / CELL_BINS - 0.5F;
            const int row = (int)place < noise->rows ? (int)place : noise->rows - 1;
            const float rise = row + 1 < noise->rows ? cells[row + 1] - cells[row] : 0;
            const float own = steady[bin] * (cells[row] + (place - (float)row) * rise);
            noise->weights[first + bin] =
                2 / ((own > noise->known[bin] ? own : noise->known[bin]) + everywhere +
                     (float)tolerance * noise->nearby[first + bin]);
        }
    }
}
