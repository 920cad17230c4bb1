#include "rhythm/flux.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "pipeline/batch.h"

/* A rise is measured over three frames, which catches soft attacks and still parts fast notes. */
enum { LAG = 3 };
/* A band must pass its recent peak, or the flutter of held notes would drown a legato change. The
 * peak fades by 26 dB a second, and stays within 12 dB of the band, so a repeated note counts. */
#define FADE 0.99F
#define DEEPEST_FLUTTER 1.6F
/* Bands this far below a frame's loudest are leakage, and must not flicker. */
#define FLOOR 2e-3F
/* A steady tone ripples by less than this factor, and its skirts by this share of an empty band. */
#define STEADY 1.02F
#define RIPPLE 0.1F
/* A compressed band starts to rise this many window widths before the sound does. */
#define LEAD_WIDTHS 1.2

typedef struct {
    int delay;   /* whole frames from the rise to the onset */
    float later; /* the share that goes a frame after that */
} band;

typedef struct {
    ph_flux_source source;
    float weight;
    ph_onsets *onsets;
    int rows, planes, band_count;
    band *bands;
    float *levels; /* [band], of the present frame */
    float *peaks;  /* [LAG][band], a ring */
    int64_t frame;
} flux;

float ph_column_amplitude(const float *column, int rows)
{
    float total = 0, sum = 0, peak = 0;
    for (int row = 0; row < rows; row++) {
        sum += column[row];
        peak = fmaxf(peak, column[row]);
        /* A shallower dip is the ripple of one steep line, such as a click. */
        const bool valley =
            row + 1 == rows || (column[row] < peak / 2 && column[row + 1] > column[row]);
        if (!valley || peak <= 0)
            continue;
        /* A shallow line shares its amplitude between two rows; a steep one repeats it in many. */
        total += fminf(sum, peak * fmaxf(1, 4 * peak / sum));
        sum = peak = 0;
    }
    return total;
}

static band describe_band(const flux *state, double hertz, const phast_opts *opts)
{
    const double width =
        sqrt(opts->time_scale * opts->bins_per_octave / (2 * M_PI * M_LN2 * hertz));
    const double lead = state->source == PH_FLUX_MEMBER ? LEAD_WIDTHS * width : 0;
    const double delay = lead * state->onsets->rate - LAG / 2.0;
    return (band){.delay = (int)floor(delay), .later = (float)(delay - floor(delay))};
}

/* A cube root evens out loud and soft bands as a logarithm would, but needs no reference level.
 * Returns the level of an empty band. */
static float compress(const flux *state, const float *frame, float *levels)
{
    float loudest = 0;
    for (int64_t row = 0; row < state->rows; row++)
        loudest = fmaxf(loudest, frame[row * state->planes]);
    for (int64_t row = 0; row < state->rows; row++)
        levels[row] = cbrtf(frame[row * state->planes] + FLOOR * loudest);
    return cbrtf(FLOOR * loudest);
}

static void deposit(const flux *state, int64_t frame, float rise)
{
    ph_onsets *onsets = state->onsets;
    if (frame < 0 || frame >= onsets->count)
        return;
    onsets->strength[frame] += state->weight * rise;
}

static void add_rises(const flux *state, const float *now, const float *before, float empty)
{
    for (int i = 0; i < state->band_count; i++) {
        const float rise = now[i] - STEADY * fmaxf(before[i], empty) - RIPPLE * empty;
        if (rise <= 0)
            continue;
        const band *from = &state->bands[i];
        deposit(state, state->frame + from->delay, rise * (1 - from->later));
        deposit(state, state->frame + from->delay + 1, rise * from->later);
    }
}

static void add_level(const flux *state, const float *now)
{
    double squares = 0;
    for (int i = 0; i < state->band_count; i++)
        squares += (double)now[i] * now[i];
    state->onsets->level[state->frame] += state->weight * (float)sqrt(squares);
}

static void hold_peaks(const flux *state, const float *now, const float *held, float *peaks)
{
    const int last = state->band_count - 1;
    const float fade = state->source == PH_FLUX_ENVELOPE ? 0 : FADE;
    for (int i = 0; i <= last; i++) {
        /* What only moves to the next band, as in vibrato or a glide, is no onset. */
        const float near = fmaxf(now[i], fmaxf(now[i ? i - 1 : 0], now[i < last ? i + 1 : last]));
        peaks[i] = fmaxf(near, fminf(fade * held[i], DEEPEST_FLUTTER * near));
    }
}

static void take(const flux *state, const float *frame)
{
    float *now = state->levels;
    float *oldest = state->peaks + state->frame % LAG * state->band_count;
    const float *latest = state->peaks + (state->frame + LAG - 1) % LAG * state->band_count;
    float empty = 0;
    if (state->source == PH_FLUX_ENVELOPE)
        *now = ph_column_amplitude(frame, state->rows);
    else
        empty = compress(state, frame, now);
    add_rises(state, now, oldest, empty);
    add_level(state, now);
    hold_peaks(state, now, latest, oldest);
}

static phast_status take_all(phast_ctx *ctx, flux *state, ph_batch *batch)
{
    const ph_pipeline *pipeline = batch->pipeline;
    const phast_grid *grid = ph_pipeline_grid(pipeline);
    state->rows = grid->rows;
    state->planes = ph_pipeline_planes(pipeline);
    state->band_count = state->source == PH_FLUX_ENVELOPE ? 1 : grid->rows;
    state->bands = ph_alloc((size_t)state->band_count, sizeof *state->bands);
    state->levels = ph_alloc((size_t)state->band_count, sizeof *state->levels);
    state->peaks = ph_alloc((size_t)state->band_count, LAG * sizeof *state->peaks);
    if (!state->bands || !state->levels || !state->peaks)
        return PH_NO_MEMORY(ctx);
    const phast_opts *opts = &ph_pipeline_info(pipeline)->opts;
    for (int i = 0; i < state->band_count; i++)
        state->bands[i] = describe_band(state, ph_grid_row_value(grid, i), opts);
    for (; ph_batch_next(ctx, batch) && state->frame < state->onsets->count; state->frame++)
        take(state, batch->frame);
    return batch->status;
}

phast_status ph_add_flux(phast_ctx *ctx, ph_flux_source source, const ph_signal *signal,
                         const phast_opts *opts, float weight, phast_info *info, ph_onsets *onsets)
{
    const bool member = source == PH_FLUX_MEMBER;
    phast_opts own = *opts;
    own.axis = PH_AXIS_LOG;
    own.hop = 1 / onsets->rate;
    /* A lone sum cannot average out how a short stroke falls among the frames. */
    own.time_scale =
        ph_onset_scale(own.hop / (source == PH_FLUX_ENVELOPE ? 2 : 1), own.fmax, !member);
    flux state = {.source = source, .weight = weight, .onsets = onsets};
    ph_plan plan;
    phast_status status = ph_plan_make(ctx, member ? PH_CLAWT : PH_TFR, signal, &own, &plan);
    ph_batch batch =
        ph_batch_open(ctx, member ? PH_PRODUCT_CLAWT : PH_PRODUCT_PICTURE, &plan, status);
    if (!batch.status)
        batch.status = take_all(ctx, &state, &batch);
    phast_info ran;
    status = ph_batch_close(ctx, &batch, &ran);
    if (!status)
        ph_inherit_info(info, &ran);
    ph_free(state.bands);
    ph_free(state.levels);
    ph_free(state.peaks);
    return status;
}
