/* What each analysis takes for granted. */
#ifndef PH_PLAN_DEFAULTS_H
#define PH_PLAN_DEFAULTS_H

#include "plan/layout.h"

/* Those up to the notes have a grid, and those from the onsets to the beats only a band. */
typedef enum {
    PH_CLAWT,
    PH_SPECTROGRAM,
    PH_TFR,
    PH_FEATURES,
    PH_TRACKS,
    PH_PITCH,
    PH_NOTES,
    PH_ONSETS,
    PH_TEMPOGRAM,
    PH_RHYTHM,
    PH_BEATS,
    PH_ALONG_TRACKS, /* that are given: refining them, their orders, and their sound */
    PH_ANALYSES
} ph_analysis;

/* A wave below this, such as a finger's pulse, is itself the beat and has no onsets. In hertz. */
#define PH_SLOWEST_CARRIER 3.0
#define PH_TONAL_FEWEST_CYCLES 0.01 /* a frame, that the built-in model knows */
#define PH_TONAL_MOST_CYCLES 70.0
#define PH_LOWEST_NOTE 32.703 /* C1 */
#define PH_SLOWEST_SOUND_RATE 2000.0
#define PH_FASTEST_SOUND_RATE 400000.0

/* PH_ANALYSES if there is none. */
ph_analysis ph_analysis_named(const char *name);
/* The options that it reads, and what they imply. The rest have their defaults. */
phast_opts ph_opts_for_analysis(ph_analysis analysis, const phast_opts *opts);
/* The next three take those. */
ph_inner_rows ph_rows_of(ph_analysis analysis, const phast_opts *opts);
/* The cycles a frame that the model knows. */
ph_range ph_model_cycles(const phast_opts *opts);
/* The time scale that it prefers to the picture's, which `layout` has. */
double ph_preferred_scale(ph_analysis analysis, const phast_opts *opts, const ph_layout *layout);

/* In hertz: where onsets are heard, in the constellation or else among the picture's lines. */
ph_range ph_onset_band(const phast_opts *opts, double rate, bool lines);
double ph_onset_scale(double hop, double fmax, bool lines);
/* Whether the input's rate, and the options `fmin` and `fmax`, leave the beat model an octave. */
bool ph_semitones_suit(const ph_signal *signal, const phast_opts *opts);

#endif
