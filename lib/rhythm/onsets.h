/* The onset function, in any of its forms. */
#ifndef PH_RHYTHM_ONSETS_H
#define PH_RHYTHM_ONSETS_H

#include "base/info.h"
#include "signal/samples.h"

#define PH_ONSET_RATE 100.0

typedef struct {
    double rate;
    int64_t first; /* in frames from the input's first sample */
    int64_t count;
    float *strength;
    float *change; /* of harmony, 0 to 1; all 0 unless it is a sound's, and for a tempo */
    /* The beat model's chances of a beat, of a downbeat, and of any pulse at all. The strength is
     * the sum of the first two. In the other forms they are NULL. */
    float *beat, *downbeat, *pulse;
    float *rise; /* with those: how much the semitones rise, on average */
} ph_onsets;

/* Of a sound, in the form that `info` has, at PH_ONSET_RATE or the sound's rate if that is lower.
 * They cover the options' span, and as much around it as bears on it. `info` gets the band that was
 * used, the model's hash and any warnings. Clear `onsets` afterwards, even on failure. */
phast_status ph_onsets_of_sound(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                phast_info *info, ph_onsets *onsets);
/* The same, or the input itself with the option `from_onsets`; always at PH_ONSET_RATE, and with
 * all that bears on the span's tempo. */
phast_status ph_onsets_for_tempo(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                 phast_info *info, ph_onsets *onsets);
void ph_onsets_clear(ph_onsets *onsets);

#endif
