#include "rhythm/pulse.h"

#include "base/context.h"
#include "base/memory.h"
#include "rhythm/series.h"

/* The beats that the rhythm model has seen. */
#define SLOWEST_BEAT 34.0
#define FASTEST_BEAT 430.0
/* Less than this is too short for the network to tell a pulse from chance. */
#define FEWEST_SECONDS 2.0
/* The shares of the work. */
#define ONSETS_DONE 0.8
#define EVIDENCE_DONE 0.98

static double slowest_beat(const phast_opts *opts)
{
    return isnan(opts->bpm_min) ? fmin(SLOWEST_BEAT, opts->bpm_max / 2) : opts->bpm_min;
}

static double fastest_beat(const phast_opts *opts)
{
    return isnan(opts->bpm_max) ? fmax(FASTEST_BEAT, opts->bpm_min * 2) : opts->bpm_max;
}

static phast_status finish_runs(phast_ctx *ctx, const ph_onsets *onsets, const phast_tfr *evidence,
                                const phast_opts *opts, ph_pulse *pulse)
{
    phast_status status = PHAST_OK;
    for (int64_t first = 0, end = 1; first < pulse->count && !status; first = end++) {
        while (end < pulse->count && !pulse->beats[end].opens_run)
            end++;
        ph_beat *run = pulse->beats + first;
        status = ph_count_bars(ctx, onsets, evidence, &opts->beats_per_bar, run, end - first);
        if (!status)
            status = ph_refine_tempo(ctx, run, end - first);
    }
    for (int64_t i = 0; i < pulse->count; i++)
        pulse->beats[i].bpm = fmin(fmax(pulse->beats[i].bpm, opts->bpm_min), opts->bpm_max);
    return status;
}

phast_status ph_decode_pulse(phast_ctx *ctx, ph_onsets *onsets, const phast_tfr *evidence,
                             const phast_opts *opts, ph_pulse *pulse)
{
    ph_scale_to_peak(onsets->strength, onsets->count);
    if (onsets->registers) {
        ph_scale_to_peak(onsets->registers, onsets->count * PH_REGISTERS);
        ph_scale_to_peak(onsets->chords, (onsets->count / PH_FRAMES_PER_CHORD + 1) * PH_NOTES);
    }
    float *bpm = ph_alloc((size_t)evidence->grid.frames, sizeof *bpm);
    phast_status status = bpm ? PHAST_OK : PH_NO_MEMORY(ctx);
    if (!status)
        status = ph_trace_tempo(ctx, evidence, slowest_beat(opts), fastest_beat(opts), bpm);
    if (!status)
        status = ph_place_beats(ctx, onsets, &evidence->grid, bpm, pulse);
    if (!status)
        status = ph_keep_pulse(ctx, evidence, pulse);
    if (!status)
        status = finish_runs(ctx, onsets, evidence, opts, pulse);
    ph_free(bpm);
    return status;
}

static phast_status check_choices(phast_ctx *ctx, const phast_opts *opts)
{
    for (int i = 0; i < opts->beats_per_bar.count; i++)
        if (opts->beats_per_bar.values[i] != round(opts->beats_per_bar.values[i]))
            return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                           "beats_per_bar cannot be %g: it is a whole number",
                           opts->beats_per_bar.values[i]);
    if (opts->bpm_max < PH_LOWEST_BPM || opts->bpm_min > PH_HIGHEST_BPM)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "%s cannot be %g: a beat is found from %g to %g BPM",
                       opts->bpm_max < PH_LOWEST_BPM ? "bpm_max" : "bpm_min",
                       opts->bpm_max < PH_LOWEST_BPM ? opts->bpm_max : opts->bpm_min, PH_LOWEST_BPM,
                       PH_HIGHEST_BPM);
    return PHAST_OK;
}

static phast_status analyse(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                            phast_info *info, ph_pulse *pulse)
{
    ph_onsets onsets;
    phast_tfr *evidence = NULL;
    const double onsets_done = opts->from_onsets ? 0 : ONSETS_DONE;
    const ph_stage whole = ph_enter_stage(ctx, 0, onsets_done);
    phast_status status = ph_onsets_for_tempo(ctx, signal, opts, true, info, &onsets);
    ctx->stage = whole;
    ph_enter_stage(ctx, onsets_done, EVIDENCE_DONE);
    if (!status)
        status = ph_pulse_evidence(ctx, &onsets, opts, info, &evidence);
    ctx->stage = whole;
    pulse->start = opts->time_origin + (double)onsets.first / PH_ONSET_RATE;
    if (!status)
        status = ph_decode_pulse(ctx, &onsets, evidence, opts, pulse);
    ph_image_free(evidence);
    ph_onsets_clear(&onsets);
    return status;
}

phast_status ph_find_pulse(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                           phast_info *info, ph_pulse *pulse)
{
    *pulse = (ph_pulse){0};
    phast_status status = check_choices(ctx, opts);
    if (status)
        return status;
    info->opts.bpm_min = slowest_beat(opts);
    info->opts.bpm_max = fastest_beat(opts);
    const double seconds = (double)signal->length / signal->rate;
    const double needed = fmax(FEWEST_SECONDS, PH_FEWEST_BEATS * 60 / info->opts.bpm_max);
    if (seconds < needed) {
        ph_warn(info, "the input is too short to have a pulse: it lasts %.3g s, and needs %.3g s",
                seconds, needed);
    } else if (signal->rate < 2 * info->opts.bpm_min / 60) {
        ph_warn(info, "no pulse: a rate of %g Hz is too low to hold a beat of %g BPM", signal->rate,
                info->opts.bpm_min);
    } else {
        status = analyse(ctx, signal, opts, info, pulse);
        if (!status && !pulse->count)
            ph_warn(info, "no pulse was found: nothing recurs for %d beats at %g to %g BPM",
                    PH_FEWEST_BEATS, info->opts.bpm_min, info->opts.bpm_max);
    }
    return status ? status : ph_progress(ctx, 1);
}
