/* What sets the beats of a run apart from each other. */
#ifndef PH_RHYTHM_ACCENTS_H
#define PH_RHYTHM_ACCENTS_H

#include "rhythm/pulse.h"

enum {
    PH_TRAIT_ONSET,
    PH_TRAIT_LOUDNESS,
    PH_TRAIT_BASS_ONSET,
    PH_TRAIT_BASS_LOUDNESS,
    PH_TRAIT_BRIGHTNESS, /* the treble's share of the onset */
    PH_TRAIT_NEW_BASS,   /* sound that neither of the two beats before had */
    PH_TRAIT_NEW_NOTES,
    PH_TRAIT_BASS_CHANGE, /* of pitch classes, since the beat before */
    PH_TRAIT_CHORD_CHANGE,
    PH_TRAIT_HARMONY_CHANGE, /* between the two beats before and the two after */
    PH_ACCENT_TRAITS,
    /* Then the figure played within the beat: the onsets of each quarter, in each register. */
    PH_BEAT_PARTS = 4,
    PH_TRAITS = PH_ACCENT_TRAITS + PH_BEAT_PARTS * PH_REGISTERS
};

/* Fills traits[trait * count + beat], which starts as zeros, in deviations from the beats around.
 * The onsets and their cues peak at 1. */
phast_status ph_measure_traits(phast_ctx *ctx, const ph_onsets *onsets, const ph_beat *beats,
                               int64_t count, float *traits);
/* How much a beat sounds like a downbeat: about 0 on average, and 1 or more for a plain one. */
float ph_accent(const float *traits, int64_t count, int64_t beat, bool cues);
/* How alike two beats are, -1 to 1. Beats that are all the same give 0. */
float ph_likeness(const float *traits, int64_t count, int64_t one, int64_t other);

#endif
