#include "rhythm/analyses.h"

#include "base/context.h"
#include "base/memory.h"
#include "rhythm/peaks.h"
#include "rhythm/pulse.h"
#include "rhythm/settings.h"

/* The share of a tempogram's work that goes into the onsets. */
#define ONSETS_DONE 0.75

phast_status ph_onset_table(phast_ctx *ctx, const ph_plan *plan, phast_table **table)
{
    static const char *const names[] = {"time_s", "strength", "beat", "downbeat"};
    phast_info info = plan->info;
    info.opts.hop = 1 / fmin(PH_ONSET_RATE, plan->signal.rate);
    ph_onsets onsets = {0};
    phast_grid grid;
    int64_t first;
    phast_status status =
        ph_frames_in_span(ctx, &plan->signal, &plan->opts, info.opts.hop, 0, &first, &grid);
    if (!status)
        status = ph_onsets_of_sound(ctx, &plan->signal, &plan->opts, &info, &onsets);
    const float *const series[] = {NULL, onsets.strength, onsets.beat, onsets.downbeat};
    const int columns = onsets.beat ? 4 : 2;
    if (!status)
        status = ph_table_create(ctx, &info, names, columns, grid.frames, table);
    for (int64_t i = 0; !status && i < grid.frames; i++) {
        (*table)->columns[0][i] = ph_grid_time(&grid, (double)i);
        for (int column = 1; column < columns; column++)
            (*table)->columns[column][i] = series[column][first - onsets.first + i];
    }
    ph_onsets_clear(&onsets);
    return status;
}

phast_status ph_onset_time_table(phast_ctx *ctx, const ph_plan *plan, phast_table **table)
{
    phast_info info = plan->info;
    ph_onsets onsets;
    phast_status status = ph_onsets_of_sound(ctx, &plan->signal, &plan->opts, &info, &onsets);
    if (!status)
        status = ph_onset_peaks(ctx, &onsets, &info, table);
    ph_onsets_clear(&onsets);
    return status;
}

phast_status ph_rhythm_table(phast_ctx *ctx, const ph_plan *plan, phast_table **table)
{
    phast_info info = plan->info;
    info.opts.hop = isnan(plan->opts.hop) ? PH_TEMPO_TIME_SCALE : plan->opts.hop;
    ph_pulse pulse = {0};
    phast_grid grid;
    int64_t first;
    phast_status status =
        ph_frames_in_span(ctx, &plan->signal, &plan->opts, info.opts.hop, 0, &first, &grid);
    if (!status)
        status = ph_find_pulse(ctx, &plan->signal, &plan->opts, &info, &pulse);
    if (!status)
        status = ph_pulse_curves(ctx, &pulse, &grid, &info, table);
    ph_free(pulse.beats);
    return status;
}

phast_status ph_beat_table(phast_ctx *ctx, const ph_plan *plan, phast_table **table)
{
    phast_info info = plan->info;
    ph_pulse pulse = {0};
    const double last = plan->opts.time_origin + (double)plan->signal.length / plan->signal.rate;
    phast_status status = ph_check_span(ctx, &plan->opts, last);
    if (!status)
        status = ph_find_pulse(ctx, &plan->signal, &plan->opts, &info, &pulse);
    if (!status)
        status = ph_pulse_beats(ctx, &pulse, &info, table);
    ph_free(pulse.beats);
    return status;
}

phast_status ph_signal_tempogram(phast_ctx *ctx, const ph_plan *plan, phast_tfr **image)
{
    phast_info info = plan->info;
    ph_onsets onsets;
    const double onsets_done = plan->opts.from_onsets ? 0 : ONSETS_DONE;
    phast_status status = PH_STAGE(
        ctx, 0, onsets_done, ph_onsets_for_tempo(ctx, &plan->signal, &plan->opts, &info, &onsets));
    if (!status)
        status =
            PH_STAGE(ctx, onsets_done, 1, ph_tempogram(ctx, &onsets, &plan->opts, &info, image));
    ph_onsets_clear(&onsets);
    return status;
}
