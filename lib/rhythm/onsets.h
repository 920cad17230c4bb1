/* The onset function, and what else in a sound tells a beat or a downbeat. */
#ifndef PH_RHYTHM_ONSETS_H
#define PH_RHYTHM_ONSETS_H

#include "base/info.h"
#include "signal/samples.h"

#define PH_ONSET_RATE 100.0
#define PH_LOWEST_NOTE 32.703 /* C1, in hertz */

enum { PH_SUB_BASS, PH_BASS, PH_MIDDLE, PH_TREBLE, PH_REGISTERS };
enum { PH_NOTES = 96, PH_FRAMES_PER_CHORD = 4 };
/* In semitones from PH_LOWEST_NOTE: the bass ends at 185 Hz, and the harmony at 1.9 kHz. */
enum { PH_BASS_END = 30, PH_HARMONY_END = 70 };

typedef struct {
    double rate;
    int64_t first; /* in frames from the input's first sample */
    int64_t count;
    float *strength;
    /* The cues, which are NULL unless they were asked for and the input is a sound. */
    float *registers; /* [frame][register]: the onsets of each */
    float *chords;    /* [frame / PH_FRAMES_PER_CHORD][note]: amplitudes by semitone */
} ph_onsets;

/* Of a sound, at PH_ONSET_RATE or the sound's rate if that is lower. `info` gets the band that was
 * used, the model's hash and any warnings. Clear `onsets` afterwards, even on failure. */
phast_status ph_onsets_of_sound(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                double margin, bool cues, phast_info *info, ph_onsets *onsets);
/* The same, or the input itself with the option `from_onsets`; always at PH_ONSET_RATE. */
phast_status ph_onsets_for_tempo(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                 bool cues, phast_info *info, ph_onsets *onsets);
void ph_onsets_clear(ph_onsets *onsets);

#endif
