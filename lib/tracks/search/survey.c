#include "tracks/search/survey.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"

/* A window spans about 16 frames. A cell holds so many bins of so many spectra. */
enum { SHORT_WINDOW = 32, LONG_WINDOW = 64, CELL_BINS = 8, CELL_SPECTRA = 2, PEAK_OVERLAP = 4 };
/* Of the loudest cell's power: about where single precision ends. */
static const float faintest_share = 1e-13F;
/* The mean power of noise over its geometric mean: e to Euler's constant. */
static const float noise_over_geometric_mean = 1.781F;

/* What is left in a cell is partly lines that are not yet found, which would hide themselves, if it
 * stands so far above both its row's and its column's mean, and is this share of the loudest
 * column. So much of it, at most, is then not counted as noise. */
static const double least_prominence = 1.5, least_loudness = 1e-4, greatest_discount = 6;

static void measure_loudness(ph_survey *survey, const ph_subbands *bands)
{
    for (int band = 0; band < bands->count; band++) {
        const float *real = ph_subband(bands, band);
        const float *imaginary = real + bands->length;
        for (int64_t column = 0, n = 0; column < survey->columns; column++) {
            const int64_t end = n + survey->size < bands->length ? n + survey->size : bands->length;
            float sum = 0;
            for (const int64_t first = n; n < end; n++)
                sum += (real[n] * real[n] + imaginary[n] * imaginary[n]) / (float)(end - first);
            survey->loudness[column] += sum;
        }
    }
    survey->faintest = 1e-20F;
    for (int64_t column = 0; column < survey->columns; column++)
        survey->faintest = fmaxf(survey->faintest, faintest_share * survey->loudness[column]);
}

phast_status ph_survey_open(phast_ctx *ctx, const ph_subbands *bands, int stride, ph_survey *survey)
{
    const int size = stride > 2 ? LONG_WINDOW : SHORT_WINDOW;
    const int bins = (bands->count - 1) * size / 2;
    *survey = (ph_survey){.size = size,
                          .bins = bins,
                          .rows = bins / CELL_BINS,
                          .columns = (bands->length + size - 1) / size,
                          .window = ph_alloc((size_t)size, sizeof(float)),
                          .gains = ph_alloc((size_t)size, sizeof(float)),
                          .input = ph_alloc((size_t)size, 2 * sizeof(float)),
                          .output = ph_alloc((size_t)size, 2 * sizeof(float)),
                          .powers = ph_alloc((size_t)bins, sizeof(float))};
    survey->noise = ph_alloc((size_t)survey->columns, (size_t)survey->rows * sizeof(float));
    survey->loudness = ph_alloc((size_t)survey->columns, sizeof(float));
    if (!survey->window || !survey->gains || !survey->input || !survey->output || !survey->powers ||
        !survey->noise || !survey->loudness)
        return PH_NO_MEMORY(ctx);
    for (int i = 0; i < size; i++) {
        survey->window[i] = (float)(pow(sin(M_PI * (i + 0.5) / size), 2) / sqrt(0.375 * size));
        survey->gains[i] = (float)pow(sin(M_PI * (0.25 + (double)(i % (size / 2)) / size)), -2);
    }
    measure_loudness(survey, bands);
    return ph_fft_create(ctx, PH_FFT_FORWARD, size, &survey->fft);
}

void ph_survey_close(ph_survey *survey)
{
    ph_fft_free(survey->fft);
    ph_free(survey->window);
    ph_free(survey->gains);
    ph_free(survey->input);
    ph_free(survey->output);
    ph_free(survey->powers);
    ph_free(survey->noise);
    ph_free(survey->loudness);
    *survey = (ph_survey){0};
}

/* The middle half of each band, undoing its gain, for the window from the sample `first`. */
static void take_spectrum(const ph_survey *survey, const ph_subbands *bands, int64_t first)
{
    const int size = survey->size;
    const int from = first < 0 ? (int)-first : 0;
    const int to = bands->length - first < size ? (int)(bands->length - first) : size;
    memset(survey->input, 0, 2 * (size_t)size * sizeof(float));
    for (int band = 0; band < bands->count; band++) {
        const float *real = ph_subband(bands, band);
        for (int i = from; i < to; i++) {
            survey->input[2 * i] = survey->window[i] * real[first + i];
            survey->input[2 * i + 1] = survey->window[i] * real[bands->length + first + i];
        }
        ph_fft_run(survey->fft, survey->input, survey->output);
        const int lowest = band * size / 2 - size / 4;
        for (int bin = lowest < 0 ? 0 : lowest; bin < lowest + size / 2 && bin < survey->bins;
             bin++) {
            const float *value = survey->output + 2 * (bin & (size - 1));
            survey->powers[bin] =
                (value[0] * value[0] + value[1] * value[1]) * survey->gains[bin - lowest];
        }
    }
}

/* In place, by 1/4, 1/2, 1/4. */
static void blur(float *values, int64_t count, int64_t stride)
{
    float before = values[0];
    for (int64_t i = 0; i < count; i++) {
        const float here = values[i * stride];
        const float after = i + 1 < count ? values[(i + 1) * stride] : here;
        values[i * stride] = (before + 2 * here + after) / 4;
        before = here;
    }
}

static float mean_of(const float *values, int64_t count, int64_t stride)
{
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += values[i * stride];
    return (float)(sum / (double)count);
}

/* The cells hold logarithms. */
static void discount_prominent_cells(ph_survey *survey)
{
    float *row_means = survey->powers;
    for (int row = 0; row < survey->rows; row++)
        row_means[row] = mean_of(survey->noise + row, survey->columns, survey->rows);
    const float quietest = logf((float)least_loudness * survey->faintest / faintest_share);
    const float margin = logf((float)least_prominence);
    const float most = logf((float)greatest_discount);
    for (int64_t column = 0; column < survey->columns; column++) {
        float *cells = survey->noise + column * survey->rows;
        const float column_mean = mean_of(cells, survey->rows, 1);
        for (int row = 0; row < survey->rows; row++) {
            const float background = fmaxf(fmaxf(row_means[row], column_mean) + margin, quietest);
            cells[row] -= fminf(fmaxf(cells[row] - background, 0), most);
        }
    }
}

/* A mean of logarithms, which the peaks that are left hardly move. */
void ph_survey_measure(ph_survey *survey, const ph_subbands *bands)
{
    const int size = survey->size;
    const int64_t latest = bands->length > size ? bands->length - size : 0;
    for (int64_t column = 0; column < survey->columns; column++) {
        float *cells = survey->noise + column * survey->rows;
        memset(cells, 0, (size_t)survey->rows * sizeof *cells);
        for (int k = 0; k < CELL_SPECTRA; k++) {
            const int64_t first = column * size + (2 * k - 1) * size / 4;
            take_spectrum(survey, bands, first < 0 ? 0 : first > latest ? latest : first);
            for (int row = 0; row < survey->rows; row++) {
                double product = 1;
                for (int i = 0; i < CELL_BINS; i++)
                    product *= survey->powers[row * CELL_BINS + i] + survey->faintest;
                cells[row] += (float)log(product) / (CELL_BINS * CELL_SPECTRA);
            }
        }
        blur(cells, survey->rows, 1);
    }
    for (int row = 0; row < survey->rows; row++)
        blur(survey->noise + row, survey->columns, survey->rows);
    discount_prominent_cells(survey);
    for (int64_t i = 0; i < survey->columns * survey->rows; i++)
        survey->noise[i] = noise_over_geometric_mean * expf(survey->noise[i]);
}

/* The cell at or before a position, how far past it that is, and whether another follows. */
typedef struct {
    int64_t index;
    int next;
    double share;
} cell_place;

static inline cell_place locate(double position, int64_t count)
{
    if (!(position > 0) || position >= (double)(count - 1))
        return (cell_place){position > 0 ? count - 1 : 0, 0, 0};
    return (cell_place){(int64_t)position, 1, position - (double)(int64_t)position};
}

static inline double between(const float *values, cell_place at)
{
    return values[at.index] + at.share * (values[at.index + at.next] - values[at.index]);
}

double ph_survey_noise(const ph_survey *survey, double time, double frequency)
{
    const cell_place column = locate(time / survey->size - 0.5, survey->columns);
    const cell_place row =
        locate(frequency * survey->size * (0.5 / M_PI / CELL_BINS) - 0.5, survey->rows);
    const float *cells = survey->noise + column.index * survey->rows;
    return (1 - column.share) * between(cells, row) +
           column.share * between(cells + column.next * survey->rows, row);
}

double ph_survey_loudness(const ph_survey *survey, double time)
{
    return between(survey->loudness, locate(time / survey->size - 0.5, survey->columns));
}

static ph_ridge_point peak_at(const ph_survey *survey, int bin)
{
    const float *power = survey->powers + bin;
    const float below = logf(power[-1] / power[0] + 1e-3F);
    const float above = logf(power[1] / power[0] + 1e-3F);
    const float offset = (below - above) / (2 * fminf(below + above, -0.01F));
    return (ph_ridge_point){.row = (float)bin + offset,
                            .amplitude = sqrtf(1.5F * power[0] / (float)survey->size),
                            .strength = 1,
                            .spread = 0.15F};
}

bool ph_survey_peaks(ph_survey *survey, const ph_subbands *bands, double excess, double water,
                     ph_skeleton *skeleton, phast_grid *grid)
{
    const int hop = survey->size / PEAK_OVERLAP;
    *grid = (phast_grid){PHAST_UNIT_HERTZ,
                         PHAST_SCALE_LINEAR,
                         survey->bins,
                         0,
                         1.0 / survey->size,
                         1 + (bands->length - 1) / hop,
                         0,
                         hop};
    ph_ridge_point *points = ph_alloc((size_t)survey->bins, sizeof *points);
    bool ok = points != NULL;
    for (int64_t frame = 0; ok && frame < grid->frames; frame++) {
        const double time = (double)(frame * hop);
        const double level = water * ph_survey_loudness(survey, time);
        const float *powers = survey->powers;
        int count = 0;
        take_spectrum(survey, bands, frame * hop - survey->size / 2);
        for (int bin = 1; bin + 1 < survey->bins; bin++)
            if (powers[bin] > excess * level && powers[bin] > powers[bin - 1] &&
                powers[bin] >= powers[bin + 1] &&
                powers[bin] >
                    excess * (level + ph_survey_noise(survey, time, 2 * M_PI * bin / survey->size)))
                points[count++] = peak_at(survey, bin);
        ok = ph_skeleton_add_frame(skeleton, points, count, 1.5F);
    }
    ph_free(points);
    return ok;
}
