#include "rhythm/slots.h"

#include "base/context.h"
#include "base/memory.h"

/* Peaks are compared under a two-sided exponential of this many seconds. */
#define NEIGHBOURHOOD 2.5
/* Where all is quiet they are held against this share of the whole function's. */
#define QUIET 0.1
/* The accent of a peak's height, which rises compress, and of a whole change of harmony. */
#define HEIGHT_ACCENT 2.5F
#define CHANGE_ACCENT 1.0
/* Plain rises are added to the chance of a beat, and decide where the model is unsure. */
#define RISE_WEIGHT 0.4F
/* It is trusted not at all, and wholly, where its chance of a pulse is about these. */
#define UNTRUSTED 0.6
#define TRUSTED 0.8
/* It is unsure, and sure, where its peaks are about this high. */
#define UNSURE 0.92
#define SURE 1.05
/* Chances of a beat that sum to less say nothing of the bar. */
#define FAINT_BEAT 0.05F
/* This much of a line in the Fundamental Tempogram is surely a pulse. */
#define SURE_LINE 0.5F

static double ramp(double value, double zero, double one)
{
    return fmin(fmax((value - zero) / (one - zero), 0), 1);
}

/* In place: the sum of each value's neighbourhood. */
static void spread(double *values, int64_t count)
{
    const double kept = exp(-PH_SLOT_SECONDS / NEIGHBOURHOOD);
    for (int64_t i = 1; i < count; i++)
        values[i] += kept * values[i - 1];
    for (int64_t i = count - 2; i >= 0; i--)
        values[i] += kept * values[i + 1];
}

/* Lightly smoothed, so that a peak of any width is near enough a parabola. */
static double value_at(const ph_onsets *onsets, int64_t at, float trust)
{
    double sum = 0;
    for (int64_t i = at - 1; i <= at + 1; i++) {
        const int64_t frame = i < 0 ? 0 : i < onsets->count ? i : onsets->count - 1;
        const float value = onsets->beat
                                ? trust * onsets->beat[frame] + RISE_WEIGHT * onsets->rise[frame]
                                : onsets->strength[frame];
        sum += (i == at ? 0.5 : 0.25) * value;
    }
    return sum;
}

static float change_at(const ph_onsets *onsets, int64_t index)
{
    return onsets->change ? onsets->change[index * PH_FRAMES_PER_SLOT] : 0;
}

/* The chance that a beat in this frame is a downbeat. With no beat in sight, it is the usual one.
 */
static float downbeat_share(const ph_onsets *onsets, int64_t at)
{
    float beat = FAINT_BEAT, downbeat = FAINT_BEAT / 4;
    for (int64_t i = at > 2 ? at - 2 : 0; i <= at + 2 && i < onsets->count; i++) {
        beat += onsets->beat[i];
        downbeat += onsets->downbeat[i];
    }
    return fminf(downbeat / beat, 1);
}

/* Finds the slot's strongest frame, and between frames the top of a peak. Returns whether it has
 * one. `floor` is the function's least value. */
static bool place(const ph_onsets *onsets, int64_t index, float floor, ph_slot *slot)
{
    int64_t at = index * PH_FRAMES_PER_SLOT;
    at += at + 1 < onsets->count &&
          value_at(onsets, at + 1, slot->cues.trust) > value_at(onsets, at, slot->cues.trust);
    const double before = value_at(onsets, at - 1, slot->cues.trust),
                 after = value_at(onsets, at + 1, slot->cues.trust);
    const double top = value_at(onsets, at, slot->cues.trust), bend = 2 * top - before - after;
    const bool peak = top >= before && top >= after && bend > 0;
    const bool inside = at > 0 && at + 1 < onsets->count;
    const double shift = peak && inside ? (after - before) / (2 * bend) : 0;
    slot->time = ((double)at + shift) / PH_ONSET_RATE;
    slot->strength = (float)(top + shift * (after - before) / 4 - floor);
    slot->cues.downbeat = onsets->beat ? downbeat_share(onsets, at) : 0;
    slot->cues.accent = (1 - slot->cues.trust) * HEIGHT_ACCENT * slot->strength;
    slot->pulse = onsets->pulse ? onsets->pulse[at] : 0;
    return peak;
}

/* `work` holds twice the slots. */
static void set_trust(const ph_onsets *onsets, double *work, ph_slot *slots)
{
    const int64_t count = ph_slot_count(onsets);
    double *pulses = work, *weights = work + count;
    for (int64_t i = 0; i < count; i++) {
        weights[i] = onsets->pulse ? onsets->rise[i * PH_FRAMES_PER_SLOT] : 0;
        pulses[i] = onsets->pulse ? weights[i] * onsets->pulse[i * PH_FRAMES_PER_SLOT] : 0;
    }
    spread(pulses, count);
    spread(weights, count);
    for (int64_t i = 0; i < count; i++) {
        const double pulse = weights[i] > 0 ? pulses[i] / weights[i] : 0;
        slots[i].cues.trust = (float)ramp(pulse, UNTRUSTED, TRUSTED);
    }
}

phast_status ph_fill_slots(phast_ctx *ctx, const ph_onsets *onsets, const phast_tfr *evidence,
                           ph_slot *slots)
{
    /* Each peak is weighed by its height, so that ripples count for little. */
    const int64_t count = ph_slot_count(onsets);
    double *weights = ph_alloc((size_t)count, 4 * sizeof *weights), total = 0, squares = 0;
    if (!weights)
        return PH_NO_MEMORY(ctx);
    double *heights = weights + count, *accents = heights + count, *changes = accents + count;
    set_trust(onsets, weights, slots);
    float floor = onsets->beat ? 0 : INFINITY;
    for (int64_t i = 0; i < onsets->count; i++)
        floor = fminf(floor, onsets->strength[i]);
    for (int64_t i = 0; i < count; i++) {
        weights[i] = place(onsets, i, floor, &slots[i]) ? slots[i].strength : 0;
        heights[i] = weights[i] * slots[i].strength;
        accents[i] = weights[i] * slots[i].cues.accent;
        changes[i] = weights[i] * change_at(onsets, i);
        total += weights[i];
        squares += heights[i];
    }
    const ph_row_span all = {0, evidence->grid.rows - 1};
    spread(weights, count);
    spread(heights, count);
    spread(accents, count);
    spread(changes, count);
    for (int64_t i = 0; i < count; i++) {
        ph_slot *slot = &slots[i];
        const bool near = weights[i] > 0;
        const double level = near ? fmax(heights[i] / weights[i], QUIET * squares / total) : 1;
        const double accent = near ? slot->cues.accent - accents[i] / weights[i] : 0;
        const double change = near ? change_at(onsets, i) - changes[i] / weights[i] : 0;
        const float line = ph_best_line(ph_evidence_at(evidence, slot->time), all);
        slot->sureness = slot->cues.trust * (float)ramp(level, UNSURE, SURE);
        slot->strength = (float)(slot->strength / level);
        slot->cues.accent =
            (float)(accent / level + CHANGE_ACCENT * change) * fminf(slot->strength, 1);
        slot->pulse = fmaxf(slot->pulse, fminf(1, line / SURE_LINE));
    }
    ph_free(weights);
    return PHAST_OK;
}
