/* An onset function as the decoder reads it: the moments at which a beat may fall. */
#ifndef PH_RHYTHM_SLOTS_H
#define PH_RHYTHM_SLOTS_H

#include "rhythm/tempogram.h"

enum { PH_FRAMES_PER_SLOT = 2 };
#define PH_SLOT_SECONDS (PH_FRAMES_PER_SLOT / PH_ONSET_RATE)

/* What says that a beat opens a bar. */
typedef struct {
    float downbeat; /* the beat model's chance that it does */
    float trust;    /* in the beat model, 0 to 1 */
    float accent;   /* how far its height and its change of harmony pass those around it */
    float odd;      /* 0 to 1: whether it is the one different stroke of an exact pattern */
} ph_bar_cues;

typedef struct {
    double time;      /* of its strongest moment, in seconds from the first frame of the onsets */
    float strength;   /* 1 at a peak as high as those around it */
    float pulse;      /* the chance that there is a pulse here at all */
    float sureness;   /* 0 to 1: whether the beat model is all but certain of the beats around */
    float steadiness; /* the share by which straying from the tempo costs more than usual */
    ph_bar_cues cues;
} ph_slot;

static inline int64_t ph_slot_count(const ph_onsets *onsets)
{
    return (onsets->count + PH_FRAMES_PER_SLOT - 1) / PH_FRAMES_PER_SLOT;
}

phast_status ph_fill_slots(phast_ctx *ctx, const ph_onsets *onsets, const phast_tfr *evidence,
                           ph_slot *slots);

#endif
