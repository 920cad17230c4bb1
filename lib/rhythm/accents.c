#include "rhythm/accents.h"

#include "base/context.h"
#include "base/memory.h"
#include "rhythm/series.h"

/* A beat is compared with this many each way: two of the longest bars in all. */
enum { COMPARED_BEATS = 12 };
/* An onset is the sum within this many frames of the beat. */
enum { ONSET_REACH = 4 };
/* A register this far below the whole sound has no notes to speak of. */
#define FAINT 0.03F

typedef struct {
    float weight; /* in the accent */
    /* The least deviation that counts: outright, and as a share of the mean of another trait. */
    float least, share;
    int of;
} trait_scale;

/* The weights are a rounded logistic regression of downbeats in rendered music. */
static const trait_scale SCALES[PH_ACCENT_TRAITS] = {
    [PH_TRAIT_ONSET] = {0.2F, 0, 0.08F, PH_TRAIT_ONSET},
    [PH_TRAIT_LOUDNESS] = {0.1F, 0, 0.05F, PH_TRAIT_LOUDNESS},
    [PH_TRAIT_BASS_ONSET] = {0.25F, 0, 0.1F, PH_TRAIT_BASS_ONSET},
    [PH_TRAIT_BASS_LOUDNESS] = {0.1F, 0, 0.03F, PH_TRAIT_LOUDNESS},
    [PH_TRAIT_BRIGHTNESS] = {-0.15F, 0.04F, 0, PH_TRAIT_BRIGHTNESS},
    [PH_TRAIT_NEW_BASS] = {0.1F, 0.02F, 0, PH_TRAIT_NEW_BASS},
    [PH_TRAIT_NEW_NOTES] = {0.15F, 0.02F, 0, PH_TRAIT_NEW_NOTES},
    [PH_TRAIT_BASS_CHANGE] = {0.25F, 0.08F, 0, PH_TRAIT_BASS_CHANGE},
    [PH_TRAIT_CHORD_CHANGE] = {0.2F, 0.08F, 0, PH_TRAIT_CHORD_CHANGE},
    [PH_TRAIT_HARMONY_CHANGE] = {0.15F, 0.08F, 0, PH_TRAIT_HARMONY_CHANGE},
};
static const trait_scale FIGURE_SCALE = {0, 0, 0.04F, PH_TRAIT_ONSET};

static double length_of(const ph_beat *beats, int64_t count, int64_t beat)
{
    return beat + 1 < count ? beats[beat + 1].time - beats[beat].time : 60 / beats[beat].bpm;
}

static float sum_frames(const float *values, int64_t stride, int64_t count, double from, double to)
{
    float sum = 0;
    for (int64_t i = (int64_t)fmax(0, ceil(from)); i < count && (double)i < to; i++)
        sum += values[i * stride];
    return sum;
}

static void measure_onsets(const ph_onsets *onsets, double time, double length, int64_t stride,
                           float *traits)
{
    const double frame = time * onsets->rate, part = length * onsets->rate / PH_BEAT_PARTS;
    const double from = round(frame) - ONSET_REACH, to = round(frame) + ONSET_REACH + 1;
    traits[PH_TRAIT_ONSET * stride] = sum_frames(onsets->strength, 1, onsets->count, from, to);
    const int64_t registers = onsets->registers ? PH_REGISTERS : 1;
    const float *values = onsets->registers ? onsets->registers : onsets->strength;
    float each[PH_REGISTERS] = {0}, total = 0;
    for (int64_t r = 0; r < registers; r++) {
        each[r] = sum_frames(values + r, registers, onsets->count, from, to);
        total += each[r];
        for (int i = 0; i < PH_BEAT_PARTS; i++)
            traits[(PH_ACCENT_TRAITS + r * PH_BEAT_PARTS + i) * stride] =
                sum_frames(values + r, registers, onsets->count, frame + (i - 0.5) * part,
                           frame + (i + 0.5) * part);
    }
    if (onsets->registers && total > 0) {
        traits[PH_TRAIT_BASS_ONSET * stride] = each[PH_SUB_BASS] + each[PH_BASS] + FAINT * total;
        traits[PH_TRAIT_BRIGHTNESS * stride] = each[PH_TREBLE] / total;
    }
}

/* The notes of a beat, from just before it so that its whole attack is in. */
static void gather_notes(const ph_onsets *onsets, double time, double length, float *notes)
{
    const double from = (time * onsets->rate - ONSET_REACH) / PH_FRAMES_PER_CHORD;
    const double to = from + length * onsets->rate / PH_FRAMES_PER_CHORD;
    const int64_t last = onsets->count / PH_FRAMES_PER_CHORD;
    for (int64_t i = (int64_t)fmax(0, from); i <= last && (double)i < to; i++) {
        const float share = (float)(fmin(to, (double)i + 1) - fmax(from, (double)i));
        for (int note = 0; note < PH_NOTES; note++)
            notes[note] += share * onsets->chords[i * PH_NOTES + note];
    }
}

static float sum_notes(const float *notes, int from, int end)
{
    return sum_frames(notes, 1, PH_NOTES, from, end);
}

/* The pitch classes in a register, over `span` beats, as a vector of length 1 unless faint. */
static void pitch_classes(const float *notes, int64_t span, int from, int end, float classes[12])
{
    float total = 0, squares = 0;
    for (int64_t beat = 0; beat < span; beat++) {
        total += sum_notes(notes + beat * PH_NOTES, 0, PH_NOTES);
        for (int note = from; note < end; note++)
            classes[note % 12] += notes[beat * PH_NOTES + note];
    }
    for (int i = 0; i < 12 && total > 0; i++) {
        classes[i] /= total;
        squares += classes[i] * classes[i];
    }
    for (int i = 0; i < 12; i++)
        classes[i] /= sqrtf(squares + FAINT * FAINT);
}

static float change(const float *notes, int64_t span, int from, int end)
{
    float before[12] = {0}, after[12] = {0}, squares = 0;
    pitch_classes(notes - span * PH_NOTES, span, from, end, before);
    pitch_classes(notes, span, from, end, after);
    for (int i = 0; i < 12; i++)
        squares += (after[i] - before[i]) * (after[i] - before[i]);
    return sqrtf(squares);
}

static float novelty(const float *notes, int from, int end)
{
    float rise = 0, total = 0;
    for (int note = 0; note < PH_NOTES; note++) {
        const float now = sqrtf(notes[note]);
        const float before = sqrtf(fmaxf(notes[note - PH_NOTES], notes[note - 2 * PH_NOTES]));
        total += fmaxf(now, before);
        if (note >= from && note < end)
            rise += fmaxf(0, now - before);
    }
    return total > 0 ? rise / total : 0;
}

/* `notes` has two beats before it and one after. */
static void measure_notes(const float *notes, int64_t stride, float *traits)
{
    traits[PH_TRAIT_LOUDNESS * stride] = sum_notes(notes, 0, PH_NOTES);
    traits[PH_TRAIT_BASS_LOUDNESS * stride] = sum_notes(notes, 0, PH_BASS_END);
    traits[PH_TRAIT_NEW_BASS * stride] = novelty(notes, 0, PH_BASS_END);
    traits[PH_TRAIT_NEW_NOTES * stride] = novelty(notes, PH_BASS_END, PH_HARMONY_END);
    traits[PH_TRAIT_BASS_CHANGE * stride] = change(notes, 1, 0, PH_BASS_END);
    traits[PH_TRAIT_CHORD_CHANGE * stride] = change(notes, 1, PH_BASS_END, PH_HARMONY_END);
    traits[PH_TRAIT_HARMONY_CHANGE * stride] = change(notes, 2, PH_BASS_END, PH_HARMONY_END);
}

/* `notes` has room for two beats before the run and one after, which repeat its ends. */
static void measure_harmony(const ph_onsets *onsets, const ph_beat *beats, int64_t count,
                            float *notes, float *traits)
{
    for (int64_t i = -2; i <= count; i++) {
        const int64_t beat = i < 0 ? 0 : i < count ? i : count - 1;
        gather_notes(onsets, beats[beat].time, length_of(beats, count, beat),
                     notes + (i + 2) * PH_NOTES);
    }
    for (int64_t i = 0; i < count; i++)
        measure_notes(notes + (i + 2) * PH_NOTES, count, traits + i);
}

static void standardize(float *traits, int64_t count, float *work)
{
    float means[PH_ACCENT_TRAITS];
    for (int trait = 0; trait < PH_ACCENT_TRAITS; trait++)
        means[trait] = sum_frames(traits + trait * count, 1, count, 0, INFINITY) / (float)count;
    for (int trait = 0; trait < PH_TRAITS; trait++) {
        const trait_scale *scale = trait < PH_ACCENT_TRAITS ? &SCALES[trait] : &FIGURE_SCALE;
        const float least = scale->least + scale->share * fabsf(means[scale->of]);
        ph_standardize(traits + trait * count, count, COMPARED_BEATS, least, work);
    }
}

phast_status ph_measure_traits(phast_ctx *ctx, const ph_onsets *onsets, const ph_beat *beats,
                               int64_t count, float *traits)
{
    float *work = ph_alloc((size_t)count + 3, PH_NOTES * sizeof *work);
    if (!work)
        return PH_NO_MEMORY(ctx);
    for (int64_t i = 0; i < count; i++)
        measure_onsets(onsets, beats[i].time, length_of(beats, count, i), count, traits + i);
    if (onsets->chords)
        measure_harmony(onsets, beats, count, work, traits);
    standardize(traits, count, work);
    ph_free(work);
    return PHAST_OK;
}

float ph_accent(const float *traits, int64_t count, int64_t beat, bool cues)
{
    if (!cues)
        return traits[PH_TRAIT_ONSET * count + beat];
    float accent = 0;
    for (int trait = 0; trait < PH_ACCENT_TRAITS; trait++)
        accent += SCALES[trait].weight * traits[trait * count + beat];
    return accent;
}

float ph_likeness(const float *traits, int64_t count, int64_t one, int64_t other)
{
    float product = 0, squares = 1;
    for (int trait = 0; trait < PH_TRAITS; trait++) {
        const float a = traits[trait * count + one], b = traits[trait * count + other];
        product += a * b;
        squares += (a * a + b * b) / 2;
    }
    return product / squares;
}
