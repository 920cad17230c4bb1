#include "tracks/fit/noise.h"

#include "base/context.h"
#include "base/memory.h"

/* A spectrum's window is at least so many frames. A cell holds so many bins. */
enum { WINDOW_FRAMES = 12, SHORTEST_WINDOW = 32, CELL_BINS = 8, NEARBY_BINS = 6, CROWDED_BINS = 8 };
/* Of the loudest column's power. */
static const float least_share = 1e-13F;
/* The mean power of noise over its geometric mean: e to Euler's constant. */
static const float noise_over_geometric_mean = 1.781F;

/* What is left in a cell is partly lines that are not yet found, which would hide themselves, if it
 * stands so far above both its row's and its column's mean, and is this share of the loudest
 * column. So much of it, at most, is then not counted as noise. */
static const float least_prominence = 1.5F, least_loudness = 1e-4F, greatest_discount = 6;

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
    *noise = (ph_noise){.hop = size / 2, .columns = bands->length / (size / 2) + 2};
    const phast_status status = ph_spectra_open(ctx, bands, size, &noise->spectra);
    const size_t bins = (size_t)noise->spectra.bins;
    const size_t columns = (size_t)noise->columns;
    noise->rows = bins < CELL_BINS ? 1 : (int)(bins / CELL_BINS);
    noise->floor = ph_alloc(columns, (size_t)noise->rows * sizeof(float));
    noise->loudness = ph_alloc(columns, sizeof(float));
    noise->nearby = ph_alloc(columns, bins * sizeof(float));
    noise->weights = ph_alloc(columns, bins * sizeof(float));
    noise->scratch = ph_alloc((size_t)noise->rows, sizeof(float));
    if (status)
        return status;
    if (!noise->floor || !noise->loudness || !noise->nearby || !noise->weights || !noise->scratch)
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
    ph_free(noise->scratch);
    *noise = (ph_noise){0};
}

/* In place, by 1/4, 1/2, 1/4. */
static void blur(float *values, int count, ptrdiff_t stride)
{
    float before = values[0];
    for (int i = 0; i < count; i++) {
        const float here = values[i * stride];
        const float after = i + 1 < count ? values[(i + 1) * stride] : here;
        values[i * stride] = (before + 2 * here + after) / 4;
        before = here;
    }
}

static float mean_of(const float *values, int count, ptrdiff_t stride)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += values[i * stride];
    return (float)(sum / count);
}

/* A mean of logarithms, which the peaks that are left hardly move. */
static void measure_cells(const ph_noise *noise, const ph_subbands *residual)
{
    for (int column = 0; column < noise->columns; column++) {
        float *cells = noise->floor + (ptrdiff_t)column * noise->rows;
        take_column(noise, residual, column);
        for (int row = 0; row < noise->rows; row++) {
            const int first = row * CELL_BINS;
            const int end = row + 1 < noise->rows ? first + CELL_BINS : noise->spectra.bins;
            double product = 1;
            for (int bin = first; bin < end; bin++)
                product *= noise->spectra.powers[bin] + noise->least;
            cells[row] = (float)log(product) / (float)(end - first);
        }
        blur(cells, noise->rows, 1);
    }
    for (int row = 0; row < noise->rows; row++)
        for (int pass = 0; pass < 4; pass++)
            blur(noise->floor + row, noise->columns, noise->rows);
}

/* The cells hold logarithms. */
static void discount_prominent_cells(const ph_noise *noise)
{
    float *row_means = noise->scratch;
    for (int row = 0; row < noise->rows; row++)
        row_means[row] = mean_of(noise->floor + row, noise->columns, noise->rows);
    /* Near 0 Hz partials lie closer than the bins, and leave no gaps to show the noise, however
     * steady they are. */
    const int first_bin = noise->spectra.first_bin;
    for (int row = 0;
         first_bin >= 0 && row < noise->rows && first_bin + row * CELL_BINS < CROWDED_BINS; row++)
        row_means[row] = -INFINITY;
    const float quietest = logf(least_loudness * noise->least / least_share);
    const float margin = logf(least_prominence);
    const float most = logf(greatest_discount);
    for (int column = 0; column < noise->columns; column++) {
        float *cells = noise->floor + (ptrdiff_t)column * noise->rows;
        const float column_mean = mean_of(cells, noise->rows, 1);
        for (int row = 0; row < noise->rows; row++) {
            const float background = fmaxf(fmaxf(row_means[row], column_mean) + margin, quietest);
            cells[row] -= fminf(fmaxf(cells[row] - background, 0), most);
        }
    }
}

void ph_noise_measure(ph_noise *noise, const ph_subbands *residual, double tolerance,
                      double faintest)
{
    const int bins = noise->spectra.bins;
    measure_cells(noise, residual);
    discount_prominent_cells(noise);
    for (int column = 0; column < noise->columns; column++) {
        float *cells = noise->floor + (ptrdiff_t)column * noise->rows;
        for (int row = 0; row < noise->rows; row++)
            cells[row] = noise_over_geometric_mean * expf(cells[row]);
        const float everywhere = (float)faintest * noise->loudness[column];
        const ptrdiff_t first = (ptrdiff_t)column * bins;
        for (int bin = 0; bin < bins; bin++) {
            const float place = bin < CELL_BINS / 2 ? 0 : ((float)bin + 0.5F) / CELL_BINS - 0.5F;
            const int row = (int)place < noise->rows ? (int)place : noise->rows - 1;
            const float rise = row + 1 < noise->rows ? cells[row + 1] - cells[row] : 0;
            noise->weights[first + bin] =
                2 / (cells[row] + (place - (float)row) * rise + everywhere +
                     (float)tolerance * noise->nearby[first + bin]);
        }
    }
}
