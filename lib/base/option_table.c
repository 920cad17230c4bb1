/* The one table from which the command's flags, Python's keywords and the docs come. */
#include "base/bounds.h"
#include "base/options.h"

#define PICTURES "clawt tfr tracks pitch"
#define PULSES "tempogram metrogram rhythm beats"
#define ALL PICTURES " onsets " PULSES
#define OPTION(name, type) #name, PHAST_OPTION_##type, offsetof(phast_opts, name)

const ph_option ph_options[] = {
    {OPTION(fmin, NUMBER), 1e-12, 1e12, "auto", "Hz", "", ALL,
     "The lowest row; for fundamentals, the lowest one to report."},
    {OPTION(fmax, NUMBER), 1e-12, 1e12, "auto", "Hz", "", ALL,
     "The highest row; for fundamentals, the highest one to report."},
    {OPTION(bins_per_octave, INTEGER), 1, 1200, "96", "", "", PICTURES " tempogram metrogram",
     "Rows in an octave of the result."},
    {OPTION(time_scale, NUMBER), 1e-13, 1e13, "auto", "s", "", PICTURES,
     "Sets the windows' lengths: shorter follows faster changes, longer parts closer tones."},
    {OPTION(hop, NUMBER), 1e-13, 1e13, "auto", "s", "", PICTURES " tempogram metrogram rhythm",
     "The spacing of the result's frames, which is the time scale unless given."},
    {OPTION(start, NUMBER), -1e15, 1e15, "auto", "s", "", ALL,
     "Where the result begins. What comes before is still heard."},
    {OPTION(end, NUMBER), -1e15, 1e15, "auto", "s", "", ALL,
     "Where the result ends. What comes after is still heard."},
    {OPTION(time_origin, NUMBER), -1e15, 1e15, "0", "s", "", ALL, "The time of the first sample."},
    {OPTION(channel, INTEGER), 0, PH_MAX_CHANNELS, "0", "", "", ALL,
     "The channel to analyse, from 1; 0 mixes them."},
    {OPTION(harmonic, FLAG), 0, 1, "false", "", "", "tfr tracks tempogram",
     "Draw only fundamentals."},
    {OPTION(denoise, NUMBER), 0, 1, "0", "", "", PICTURES,
     "How much more to leave out of what is faint or doubtful."},
    {OPTION(harmonic_suppression, NUMBER), 0, 1, "0.5", "", "", "tfr tracks tempogram",
     "How firmly to leave out a fundamental that may be another's partial."},
    {OPTION(clean, FLAG), 0, 1, "false", "", "", "clawt",
     "Rebuild the constellation from the ideal picture, without cross-terms."},
    {OPTION(refine, FLAG), 0, 1, "true", "", "", "tracks",
     "Refine tracks against the waveform; without it each gets one phase offset."},
    {OPTION(partials, FLAG), 0, 1, "false", "", "", "tracks",
     "Add the partials of each fundamental, as its children."},
    {OPTION(orders, LIST), 1e-3, 1e4, "auto", "", "", "tracks",
     "The multiples of a fundamental or a guide to fit; every whole one unless given."},
    {OPTION(min_duration, NUMBER), 0, 1e15, "auto", "s", "", "tracks",
     "Leave out tracks that are shorter."},
    {OPTION(range_db, NUMBER), 0, 400, "auto", "dB", "", "tracks",
     "Leave out tracks that peak further below the loudest."},
    {OPTION(voicing, NUMBER), 0, 1, "0.5", "", "", "pitch",
     "The confidence from which a frame counts as voiced."},
    {OPTION(bpm_min, NUMBER), 1, 6000, "auto", "BPM", "", PULSES,
     "The slowest beat, or a tempogram's lowest row."},
    {OPTION(bpm_max, NUMBER), 1, 6000, "auto", "BPM", "", PULSES,
     "The fastest beat, or a tempogram's highest row."},
    {OPTION(beats_per_bar, LIST), 2, 12, "auto", "", "", "rhythm beats",
     "The metres to choose from."},
    {OPTION(onset_form, CHOICE), 0, 1, "bands", "", "bands sum", "onsets " PULSES,
     "Rectify each band and then sum, or rectify the sum as the paper does."},
    {OPTION(from_onsets, FLAG), 0, 1, "false", "", "", PULSES,
     "The input is an onset function, not a sound."},
    {OPTION(low_latency, FLAG), 0, 1, "false", "", "", "clawt tfr pitch",
     "Give frames sooner, for more work: a shorter time scale and smaller blocks."},
    {OPTION(threads, INTEGER), 0, PH_MAX_THREADS, "0", "", "", ALL,
     "Threads to work on; 0 is one a processor, up to 8, and 1 starts none."},
    {OPTION(precision, CHOICE), 0, 2, "best", "", "best f32 bf16", ALL,
     "The network's arithmetic; best is bf16 where the processor has it."},
    {OPTION(memory_limit, NUMBER), 1, 1e9, "4096", "MB", "", ALL,
     "The largest result, or working memory, that a call may allocate."},
};

const int ph_option_count = sizeof ph_options / sizeof *ph_options;
