#include "rhythm/tempogram.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "pipeline/batch.h"
#include "rhythm/settings.h"

#define NYQUIST_BPM (30 * PH_ONSET_RATE)
/* What the mask sums to across a line that the network is sure of. */
#define CERTAIN (2.0F / 3)
#define LINE_FADE 0.92F /* a frame */

/* What is kept of a picture: some of the rows of one plane. */
typedef struct {
    const phast_info *info;
    int32_t kind, plane, first_row, most_rows;
} cutting;

static void collect(phast_ctx *ctx, ph_batch *batch, const cutting *kept, phast_tfr **image)
{
    phast_grid grid = *ph_pipeline_grid(batch->pipeline);
    const int64_t planes = ph_pipeline_planes(batch->pipeline);
    grid.unit = PHAST_UNIT_BPM;
    grid.first_row = 60 * ph_grid_row_value(&grid, kept->first_row);
    grid.rows = (int32_t)fmin(grid.rows - kept->first_row, kept->most_rows);
    batch->status = ph_image_create(ctx, kept->info, kept->kind, &grid, 1, image);
    for (int64_t filled = 0; ph_batch_next(ctx, batch);)
        for (int64_t row = kept->first_row; row < kept->first_row + grid.rows; row++)
            (*image)->values[filled++] = batch->frame[row * planes + kept->plane];
}

/* The onsets less their mean, after `lead` frames of nothing. */
static float *centred(const ph_onsets *onsets, int64_t lead)
{
    float *samples = ph_alloc((size_t)(lead + onsets->count), sizeof *samples);
    double sum = 0;
    for (int64_t i = 0; i < onsets->count; i++)
        sum += onsets->strength[i];
    for (int64_t i = 0; i < onsets->count && samples; i++)
        samples[lead + i] = (float)(onsets->strength[i] - sum / (double)onsets->count);
    return samples;
}

static phast_status run(phast_ctx *ctx, const ph_onsets *onsets, int64_t lead, phast_opts inner,
                        const cutting *kept, phast_tfr **image)
{
    float *samples = centred(onsets, lead);
    phast_status status = samples ? PHAST_OK : PH_NO_MEMORY(ctx);
    if (!status && kept->kind == PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM)
        status = ph_model_of_kind(ctx, PH_MODEL_RHYTHM, inner.model, &inner.model);
    inner.axis = PH_AXIS_LOG;
    inner.time_scale = PH_TEMPO_TIME_SCALE;
    /* n frames span n - 1 steps, and a signal of that length gives the input's own frame count. */
    const int64_t length = lead + onsets->count - (onsets->count > 1);
    const ph_signal signal = ph_mono_signal(samples, length, PH_ONSET_RATE);
    phast_info ran;
    ph_plan plan;
    if (!status)
        status = ph_plan_make(ctx, PH_TFR, &signal, &inner, &plan);
    ph_batch batch =
        ph_batch_open(ctx, kept->plane ? PH_PRODUCT_EVIDENCE : PH_PRODUCT_PICTURE, &plan, status);
    if (!batch.status)
        collect(ctx, &batch, kept, image);
    status = ph_batch_close(ctx, &batch, &ran);
    if (!status)
        ph_inherit_info(&(*image)->info, &ran);
    ph_free(samples);
    return status;
}

static phast_status choose_tempi(phast_ctx *ctx, phast_opts *opts)
{
    if (opts->bpm_min > NYQUIST_BPM || opts->bpm_max > NYQUIST_BPM)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION, "%s cannot be %g: a tempogram reaches %g BPM",
                       opts->bpm_min > NYQUIST_BPM ? "bpm_min" : "bpm_max",
                       fmax(opts->bpm_min, opts->bpm_max), NYQUIST_BPM);
    if (isnan(opts->bpm_min))
        opts->bpm_min = fmin(PH_LOWEST_BPM, opts->bpm_max);
    if (isnan(opts->bpm_max))
        opts->bpm_max = fmax(PH_HIGHEST_BPM, opts->bpm_min);
    return PHAST_OK;
}

phast_status ph_tempogram(phast_ctx *ctx, const ph_onsets *onsets, const phast_opts *opts,
                          const phast_info *info, phast_tfr **image)
{
    phast_info own = *info;
    const phast_status status = choose_tempi(ctx, &own.opts);
    if (status)
        return status;
    own.opts.hop = isnan(opts->hop) ? PH_TEMPO_TIME_SCALE : opts->hop;
    phast_opts inner = ph_inner_opts(opts, opts->harmonic ? PH_MODEL_RHYTHM : PH_MODEL_TONAL);
    inner.bins_per_octave = opts->bins_per_octave;
    inner.harmonic_suppression = opts->harmonic_suppression;
    inner.hop = own.opts.hop;
    /* The onsets may stop up to a frame short of the input. */
    const double last =
        opts->time_origin + (double)(onsets->first + onsets->count - 1) / onsets->rate;
    inner.start = opts->start > last ? last - PH_SLACK : opts->start;
    inner.end = opts->end;
    inner.fmin = own.opts.bpm_min / 60;
    inner.fmax = own.opts.bpm_max / 60;
    cutting kept = {&own, PHAST_IMAGE_TEMPOGRAM, .most_rows = INT32_MAX};
    if (opts->harmonic) {
        /* The model needs its whole band to tell a beat from its multiples, whatever is shown. */
        const double per_octave = opts->bins_per_octave, lowest = own.opts.bpm_min;
        kept.kind = PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM;
        kept.first_row =
            (int32_t)fmax(0, floor(per_octave * log2(lowest / PH_LOWEST_BPM) + PH_SLACK));
        kept.most_rows =
            1 + (int32_t)floor(per_octave * log2(own.opts.bpm_max / lowest) + PH_SLACK);
        inner.fmin /= exp2(kept.first_row / per_octave);
        inner.fmax = fmax(inner.fmax, PH_HIGHEST_BPM / 60);
    }
    return run(ctx, onsets, onsets->first, inner, &kept, image);
}

static void sum_across_lines(phast_tfr *mask)
{
    const int32_t rows = mask->grid.rows;
    for (int64_t frame = 0; frame < mask->grid.frames; frame++) {
        float *column = mask->values + frame * rows, below = 0;
        for (int32_t row = 0; row < rows; row++) {
            const float sum = below + column[row] + (row + 1 < rows ? column[row + 1] : 0);
            below = column[row];
            column[row] = fminf(1, sum / CERTAIN);
        }
    }
}

/* The network hedges at a pulse's ends, so each line is drawn out by a few frames each way. */
static void lengthen_lines(phast_tfr *mask)
{
    const int64_t rows = mask->grid.rows, count = mask->grid.frames * rows;
    float *values = mask->values;
    for (int64_t i = rows; i < count; i++)
        values[i] = fmaxf(values[i], LINE_FADE * values[i - rows]);
    for (int64_t i = count - rows - 1; i >= 0; i--)
        values[i] = fmaxf(values[i], LINE_FADE * values[i + rows]);
}

phast_status ph_pulse_evidence(phast_ctx *ctx, const ph_onsets *onsets, const phast_opts *opts,
                               phast_info *info, phast_tfr **evidence)
{
    phast_opts inner = ph_inner_opts(opts, PH_MODEL_RHYTHM);
    inner.time_origin = 0;
    inner.fmin = PH_LOWEST_BPM / 60;
    inner.fmax = PH_HIGHEST_BPM / 60;
    const cutting kept = {info, PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM, 1, 0, INT32_MAX};
    const phast_status status = run(ctx, onsets, 0, inner, &kept, evidence);
    if (!status) {
        ph_inherit_info(info, &(*evidence)->info);
        sum_across_lines(*evidence);
        lengthen_lines(*evidence);
    }
    return status;
}

const float *ph_evidence_at(const phast_tfr *evidence, double seconds)
{
    const phast_grid *grid = &evidence->grid;
    const double frame = fmin(fmax(round(seconds / grid->hop), 0), (double)(grid->frames - 1));
    return evidence->values + (int64_t)frame * grid->rows;
}

ph_row_span ph_evidence_rows(const phast_tfr *evidence, double slowest, double fastest)
{
    const phast_grid *grid = &evidence->grid;
    return (ph_row_span){(int)fmax(ph_grid_row_of(grid, slowest) + 0.5, 0),
                         (int)fmin(ph_grid_row_of(grid, fastest) + 0.5, grid->rows - 1)};
}

float ph_best_line(const float *frame, ph_row_span rows)
{
    float best = 0;
    for (int row = rows.first; row <= rows.last; row++)
        best = frame[row] > best ? frame[row] : best;
    return best;
}
