#include "api/analysis.h"
#include "base/context.h"
#include "base/memory.h"
#include "rhythm/pulse.h"
#include "rhythm/settings.h"

/* Frames before `start` that the first onsets depend on: the slowest band's delay, and more. */
enum { ONSET_MARGIN = 32 };
/* The share of a tempogram's work that goes into the onsets. */
#define ONSETS_DONE 0.8

typedef phast_status (*table_fn)(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                 phast_info *info, phast_table **table);

static phast_status check(phast_ctx *ctx, const phast_opts *opts)
{
    if (opts->bpm_min > opts->bpm_max)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION, "bpm_min cannot be %g: it is at most bpm_max, %g",
                       opts->bpm_min, opts->bpm_max);
    if (opts->model && opts->model->kind == PH_MODEL_HARMONIC)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "the model is a harmonic one: onsets take a tonal model, and the beat a "
                       "rhythm model");
    return PHAST_OK;
}

static phast_status onset_table(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                phast_info *info, phast_table **table)
{
    static const char *const names[] = {"time_s", "strength"};
    const double hop = 1 / fmin(PH_ONSET_RATE, signal->rate);
    ph_onsets onsets = {0};
    phast_grid grid;
    int64_t first;
    phast_status status = ph_frames_in_span(ctx, signal, opts, hop, 0, &first, &grid);
    if (!status)
        status = ph_onsets_of_sound(ctx, signal, opts, ONSET_MARGIN * hop, false, info, &onsets);
    info->opts.hop = hop;
    if (!status)
        status = ph_table_create(ctx, info, names, 2, grid.frames, table);
    for (int64_t i = 0; !status && i < grid.frames; i++) {
        (*table)->columns[0][i] = ph_grid_time(&grid, (double)i);
        (*table)->columns[1][i] = onsets.strength[first - onsets.first + i];
    }
    ph_onsets_clear(&onsets);
    return status;
}

static phast_status rhythm_table(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                 phast_info *info, phast_table **table)
{
    info->opts.hop = isnan(opts->hop) ? PH_TEMPO_TIME_SCALE : opts->hop;
    ph_pulse pulse = {0};
    phast_grid grid;
    int64_t first;
    phast_status status = ph_frames_in_span(ctx, signal, opts, info->opts.hop, 0, &first, &grid);
    if (!status)
        status = ph_find_pulse(ctx, signal, opts, info, &pulse);
    if (!status)
        status = ph_pulse_curves(ctx, &pulse, &grid, info, table);
    ph_free(pulse.beats);
    return status;
}

static phast_status beat_table(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                               phast_info *info, phast_table **table)
{
    ph_pulse pulse = {0};
    phast_status status = ph_check_span(ctx, signal, opts);
    if (!status)
        status = ph_find_pulse(ctx, signal, opts, info, &pulse);
    if (!status)
        status = ph_pulse_beats(ctx, &pulse, info, table);
    ph_free(pulse.beats);
    return status;
}

static phast_status make_table(phast_ctx *ctx, table_fn make, const char *name,
                               const phast_signal *signal, const phast_opts *opts,
                               phast_table **table)
{
    if (table)
        *table = NULL;
    ph_analysis call;
    phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_REAL, &call);
    if (!status)
        status = table ? check(ctx, &call.opts) : PH_NULL_ARGUMENT(ctx, name);
    if (!status) {
        phast_info info;
        ph_info_init(&info, &call.opts);
        status = make(ctx, &call.signal, &call.opts, &info, table);
    }
    return ph_analysis_end(ctx, &call, status);
}

phast_status phast_signal_onsets(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                 phast_table **onsets)
{
    return make_table(ctx, onset_table, "onsets", signal, opts, onsets);
}

phast_status phast_signal_rhythm(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                 phast_table **rhythm)
{
    return make_table(ctx, rhythm_table, "rhythm", signal, opts, rhythm);
}

phast_status phast_signal_beats(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                phast_table **beats)
{
    return make_table(ctx, beat_table, "beats", signal, opts, beats);
}

static phast_status tempogram(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                              phast_tfr **tfr)
{
    phast_status status = tfr ? check(ctx, opts) : PH_NULL_ARGUMENT(ctx, "tfr");
    if (status)
        return status;
    phast_info info;
    ph_info_init(&info, opts);
    ph_onsets onsets;
    const double onsets_done = opts->from_onsets ? 0 : ONSETS_DONE;
    const ph_stage whole = ph_enter_stage(ctx, 0, onsets_done);
    status = ph_onsets_for_tempo(ctx, signal, opts, false, &info, &onsets);
    ctx->stage = whole;
    ph_enter_stage(ctx, onsets_done, 1);
    if (!status)
        status = ph_tempogram(ctx, &onsets, opts, &info, tfr);
    ctx->stage = whole;
    ph_onsets_clear(&onsets);
    return status;
}

phast_status phast_signal_tempogram(phast_ctx *ctx, const phast_signal *signal,
                                    const phast_opts *opts, phast_tfr **tfr)
{
    if (tfr)
        *tfr = NULL;
    ph_analysis call;
    phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_REAL, &call);
    if (!status)
        status = tempogram(ctx, &call.signal, &call.opts, tfr);
    return ph_analysis_end(ctx, &call, status);
}

static phast_status metrogram(phast_ctx *ctx, const phast_tfr *source, const phast_opts *given,
                              phast_tfr **tfr)
{
    if (!source || !tfr)
        return PH_NULL_ARGUMENT(ctx, !source ? "tempogram" : "tfr");
    if (source->planes != 1 || source->grid.scale != PHAST_SCALE_LOG ||
        source->grid.unit != PHAST_UNIT_BPM)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "a Metrogram is made from a tempogram: one plane, with logarithmic rows in "
                       "BPM, as phast_tempogram gives");
    const phast_opts opts = ph_opts_or_defaults(given);
    return ph_metrogram(ctx, source, &opts, tfr);
}

phast_status phast_metrogram(phast_ctx *ctx, const phast_tfr *tempogram, const phast_opts *opts,
                             phast_tfr **tfr)
{
    if (tfr)
        *tfr = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, metrogram(ctx, tempogram, opts, tfr));
}
