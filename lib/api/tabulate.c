/* The analyses that give a table. */
#include "api/analysis.h"
#include "pitch/table.h"
#include "rhythm/analyses.h"

typedef phast_status table_fn(phast_ctx *ctx, const ph_plan *plan, phast_table **table);

static phast_status tabulate(phast_ctx *ctx, ph_analysis analysis, table_fn *make,
                             const phast_signal *signal, const phast_opts *opts,
                             phast_table **table)
{
    ph_plan plan;
    const phast_status status = ph_analysis_begin(ctx, analysis, signal, opts, &plan);
    return ph_analysis_end(ctx, &plan, status ? status : make(ctx, &plan, table));
}

phast_status phast_signal_pitch(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                phast_table **pitch)
{
    PH_RETURN_NEW(ctx, pitch, tabulate(ctx, PH_PITCH, ph_pitch_table, signal, opts, pitch));
}

phast_status phast_signal_onsets(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                 phast_table **onsets)
{
    PH_RETURN_NEW(ctx, onsets, tabulate(ctx, PH_ONSETS, ph_onset_table, signal, opts, onsets));
}

phast_status phast_signal_onset_times(phast_ctx *ctx, const phast_signal *signal,
                                      const phast_opts *opts, phast_table **onsets)
{
    PH_RETURN_NEW(ctx, onsets, tabulate(ctx, PH_ONSETS, ph_onset_time_table, signal, opts, onsets));
}

phast_status phast_signal_rhythm(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                 phast_table **rhythm)
{
    PH_RETURN_NEW(ctx, rhythm, tabulate(ctx, PH_RHYTHM, ph_rhythm_table, signal, opts, rhythm));
}

phast_status phast_signal_beats(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                phast_table **beats)
{
    PH_RETURN_NEW(ctx, beats, tabulate(ctx, PH_BEATS, ph_beat_table, signal, opts, beats));
}
