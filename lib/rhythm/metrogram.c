#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "rhythm/settings.h"
#include "rhythm/tempogram.h"

/* Ratios from 2^(1/4), clear of a line's overlap with itself, to 2^(15/4), past twelve. */
#define LOWEST_OCTAVE 0.25
#define HIGHEST_OCTAVE 3.75
/* Pixels this far below their frame's largest add nothing that shows, and most pixels are. */
#define NEGLIGIBLE 1e-5

/* Adds the products of one frame's rows to `sums`, by their distance. */
static void correlate(const float *column, int32_t rows, int32_t lags, double *sums)
{
    float largest = 0;
    for (int32_t row = 0; row < rows; row++)
        largest = fmaxf(largest, fabsf(column[row]));
    for (int32_t row = 0; row < rows; row++) {
        const double value = column[row];
        if (fabs(value) <= NEGLIGIBLE * largest)
            continue;
        for (int32_t lag = 0; lag < lags && row + lag < rows; lag++)
            sums[lag] += value * column[row + lag];
    }
}

/* From lags of the tempogram's rows to the result's rows, keeping each line's sum. */
static void regrid(const double *sums, int32_t lags, double rows_per_lag, double first_lag,
                   int32_t rows, double scale, float *column)
{
    const double reach = fmax(1, 1 / rows_per_lag);
    for (int32_t row = 0; row < rows; row++) {
        const double centre = first_lag + row / rows_per_lag;
        double sum = 0;
        for (int64_t lag = (int64_t)fmin(fmax(0, ceil(centre - reach)), lags);
             lag < lags && (double)lag < centre + reach; lag++)
            sum += sums[lag] * (1 - fabs((double)lag - centre) / reach);
        column[row] = (float)(sum * scale / fmax(1, rows_per_lag));
    }
}

/* The tempogram's frames within `start` and `end`, `hop` apart. */
static phast_status choose_frames(phast_ctx *ctx, const phast_grid *source, const phast_opts *opts,
                                  phast_grid *grid)
{
    phast_opts span = *opts;
    span.time_origin = source->start;
    span.end = fmin(opts->end, fmax(opts->start, ph_grid_time(source, (double)source->frames - 1)));
    const ph_signal frames = {.length = source->frames, .rate = 1 / source->hop};
    int64_t first;
    return ph_frames_in_span(ctx, &frames, &span, isnan(opts->hop) ? source->hop : opts->hop, 0,
                             &first, grid);
}

static double largest_value(const phast_tfr *image)
{
    float largest = 0;
    for (int64_t i = 0; i < image->grid.frames * image->grid.rows; i++)
        largest = fmaxf(largest, fabsf(image->values[i]));
    return largest;
}

static phast_status fill(phast_ctx *ctx, const phast_tfr *tempogram, phast_tfr *image)
{
    const phast_grid *source = &tempogram->grid, *grid = &image->grid;
    const int32_t lags = (int32_t)fmin(source->rows, (HIGHEST_OCTAVE + 1) / source->row_step + 2);
    double *sums = ph_alloc((size_t)lags, sizeof *sums);
    phast_status status = sums ? PHAST_OK : PH_NO_MEMORY(ctx);
    /* Products of the tempogram as a share of its peak, so that no gain overflows. */
    const double peak = largest_value(tempogram), last = (double)(source->frames - 1);
    for (int64_t frame = 0; frame < grid->frames && peak > 0 && !status; frame++) {
        const double centre = (ph_grid_time(grid, (double)frame) - source->start) / source->hop;
        const double half = fmax(0, grid->hop / source->hop - 1) / 2;
        const int64_t from = (int64_t)fmin(fmax(round(centre - half), 0), last);
        const int64_t to = (int64_t)fmin(fmax(round(centre + half), 0), last);
        memset(sums, 0, (size_t)lags * sizeof *sums);
        for (int64_t i = from; i <= to; i++)
            correlate(tempogram->values + i * source->rows, source->rows, lags, sums);
        regrid(sums, lags, source->row_step / grid->row_step,
               log2(grid->first_row) / source->row_step, grid->rows,
               1 / (peak * peak * (double)(to - from + 1)), image->values + frame * grid->rows);
        status = ph_progress(ctx, (double)(frame + 1) / (double)grid->frames);
    }
    ph_free(sums);
    return status;
}

phast_status ph_metrogram(phast_ctx *ctx, const phast_tfr *tempogram, const phast_opts *opts,
                          phast_tfr **image)
{
    phast_grid grid;
    phast_status status = choose_frames(ctx, &tempogram->grid, opts, &grid);
    if (status)
        return status;
    const double per_octave = opts->bins_per_octave, lowest = ceil(LOWEST_OCTAVE * per_octave);
    grid.unit = PHAST_UNIT_RATIO;
    grid.scale = PHAST_SCALE_LOG;
    grid.rows = (int32_t)(ceil(HIGHEST_OCTAVE * per_octave) - lowest) + 1;
    grid.first_row = exp2(lowest / per_octave);
    grid.row_step = 1 / per_octave;
    phast_info info = tempogram->info;
    info.opts.bins_per_octave = opts->bins_per_octave;
    info.opts.memory_limit = opts->memory_limit;
    info.opts.hop = grid.hop;
    status = ph_image_create(ctx, &info, PHAST_IMAGE_METROGRAM, &grid, 1, image);
    if (!status)
        status = fill(ctx, tempogram, *image);
    if (status) {
        ph_image_free(*image);
        *image = NULL;
    }
    return status;
}
