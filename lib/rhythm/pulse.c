#include "rhythm/pulse.h"

#include "base/context.h"
#include "base/memory.h"
#include "rhythm/attacks.h"
#include "rhythm/bars.h"
#include "rhythm/crests.h"
#include "rhythm/repeats.h"

/* The beats that the rhythm model has seen. */
#define SLOWEST_BEAT 34.0
#define FASTEST_BEAT 430.0
/* Less than this is too short for the network to tell a pulse from chance. */
#define FEWEST_SECONDS 2.0
/* The shares of the work. */
#define ONSETS_DONE 0.625
#define EVIDENCE_DONE 0.875
/* A run does not open or close on a beat that is weaker than this. */
#define SILENT 0.15F
/* Fewer beats than this are not a pulse. A confidence is the mean over as many each way. */
enum { FEWEST_BEATS = 6 };
/* Over so many beats each way, intervals that change by less than this share keep strict time.
 * Straying then costs more, by up to so many times as much again. */
enum { STEADY_BEATS = 16 };
#define USUAL_CHANGE 0.08
#define MOST_STEADINESS 2.0

static double slowest_beat(const phast_opts *opts)
{
    return isnan(opts->bpm_min) ? fmin(SLOWEST_BEAT, opts->bpm_max / 2) : opts->bpm_min;
}

static double fastest_beat(const phast_opts *opts)
{
    return isnan(opts->bpm_max) ? fmax(FASTEST_BEAT, opts->bpm_min * 2) : opts->bpm_max;
}

/* The height of the beats' line. A doubt between a tempo and its double is no doubt of the pulse.
 */
static float line_under(const phast_tfr *evidence, const ph_beat *beat)
{
    static const double ratios[] = {1, 2, 0.5}, near = 1.02;
    float sum = 0;
    for (size_t i = 0; i < sizeof ratios / sizeof *ratios; i++) {
        const double bpm = ratios[i] * beat->bpm;
        sum += ph_best_line(ph_evidence_at(evidence, beat->time),
                            ph_evidence_rows(evidence, bpm / near, bpm * near));
    }
    return fminf(sum, 1);
}

static phast_status finish_run(phast_ctx *ctx, const ph_onsets *onsets, const phast_tfr *evidence,
                               const phast_opts *opts, ph_beat *beats, int64_t count)
{
    const double first = (double)onsets->first / PH_ONSET_RATE;
    for (int64_t i = 0; i < count && onsets->sound; i++)
        beats[i].time =
            ph_nearest_attack(onsets->sound, opts->channel, first + beats[i].time) - first;
    phast_status status = ph_refine_tempo(ctx, beats, count);
    for (int64_t i = 0; i < count; i++)
        beats[i].bpm = fmin(fmax(beats[i].bpm, opts->bpm_min), opts->bpm_max);
    for (int64_t i = 0; i < count; i++) {
        float sum = 0, terms = 0;
        for (int64_t j = i > FEWEST_BEATS ? i - FEWEST_BEATS : 0;
             j < count && j <= i + FEWEST_BEATS; j++) {
            sum += line_under(evidence, &beats[j]);
            terms++;
        }
        beats[i].confidence = sum / terms;
    }
    beats->opens_run = true;
    if (!status)
        status = ph_measure_repeats(ctx, onsets, beats, count);
    return status ? status : ph_find_bars(ctx, &opts->beats_per_bar, beats, count);
}

static phast_status finish_runs(phast_ctx *ctx, const ph_onsets *onsets, const phast_tfr *evidence,
                                const phast_opts *opts, ph_pulse *pulse)
{
    ph_beat *beats = pulse->beats;
    phast_status status = PHAST_OK;
    int64_t kept = 0;
    for (int64_t next = 0; next < pulse->count && !status;) {
        int64_t first = next++;
        while (next < pulse->count && !beats[next].opens_run)
            next++;
        int64_t end = next;
        while (first < end && beats[first].strength < SILENT)
            first++;
        while (first < end && beats[end - 1].strength < SILENT)
            end--;
        if (end - first < FEWEST_BEATS)
            continue;
        status = finish_run(ctx, onsets, evidence, opts, beats + first, end - first);
        while (first < end)
            beats[kept++] = beats[first++];
    }
    pulse->count = kept;
    return status;
}

/* Where beats have kept strict time, a slip is likelier to be the model's than the players'.
 * Returns whether any have. */
static bool mark_steady_slots(const ph_pulse *pulse, ph_slot *slots, int64_t count)
{
    const ph_beat *beats = pulse->beats;
    bool any = false;
    for (int64_t i = 0, slot = 0; i < pulse->count; i++) {
        double sum = 0;
        int terms = 0;
        for (int64_t j = i > STEADY_BEATS ? i - STEADY_BEATS : 1;
             j + 1 < pulse->count && j <= i + STEADY_BEATS; j++, terms++) {
            const double change = beats[j + 1].time - 2 * beats[j].time + beats[j - 1].time;
            sum += fmin(fabs(change) * beats[j].bpm / 60, USUAL_CHANGE);
        }
        const double steadiness =
            terms > 0 ? MOST_STEADINESS * (1 - sum / terms / USUAL_CHANGE) : 0;
        for (; slot < count && (slots[slot].time <= beats[i].time || i + 1 == pulse->count);
             slot++) {
            slots[slot].steadiness = (float)steadiness * slots[slot].cues.trust;
            any |= slots[slot].steadiness > 0;
        }
    }
    return any;
}

phast_status ph_decode_pulse(phast_ctx *ctx, const ph_onsets *onsets, const phast_tfr *evidence,
                             const phast_opts *opts, ph_pulse *pulse)
{
    const int64_t count = ph_slot_count(onsets);
    ph_slot *slots = ph_alloc((size_t)count, sizeof *slots);
    phast_status status = slots ? ph_fill_slots(ctx, onsets, evidence, slots) : PH_NO_MEMORY(ctx);
    if (!status)
        status = PH_STAGE(ctx, 0, 0.5, ph_decode(ctx, slots, count, evidence, opts, pulse));
    if (!status && mark_steady_slots(pulse, slots, count)) {
        pulse->count = 0;
        status = PH_STAGE(ctx, 0.5, 1, ph_decode(ctx, slots, count, evidence, opts, pulse));
    }
    ph_free(slots);
    return status ? status : finish_runs(ctx, onsets, evidence, opts, pulse);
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
    phast_status status =
        PH_STAGE(ctx, 0, onsets_done, ph_onsets_for_tempo(ctx, signal, opts, info, &onsets));
    if (!status && opts->from_onsets)
        status = PH_STAGE(ctx, 0, 0, ph_narrow_crests(ctx, &onsets));
    if (!status)
        status = PH_STAGE(ctx, onsets_done, EVIDENCE_DONE,
                          ph_pulse_evidence(ctx, &onsets, opts, info, &evidence));
    pulse->start = opts->time_origin + (double)onsets.first / PH_ONSET_RATE;
    if (!status)
        status = PH_STAGE(ctx, EVIDENCE_DONE, 1,
                          ph_decode_pulse(ctx, &onsets, evidence, &info->opts, pulse));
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
    const double needed = fmax(FEWEST_SECONDS, FEWEST_BEATS * 60 / info->opts.bpm_max);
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
                    FEWEST_BEATS, info->opts.bpm_min, info->opts.bpm_max);
    }
    return status ? status : ph_progress(ctx, 1);
}
