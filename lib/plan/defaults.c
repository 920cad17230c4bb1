#include "plan/defaults.h"

#include <string.h>

#include "model/beat_layers.h"

/* A line is seen best at the longest time scale that keeps it to about this many rows a frame. */
#define STEEPEST_ROWS 3.0
/* The picture's time scale is meant for every partial. Speech, song and notes are as clear on one
 * that is this much longer. */
#define MELODY_SLOWER 1.5
/* Onsets are heard in eight octaves, which reach the cymbals; lines need only the lower seven. */
#define HIGHEST_BAND (256 * PH_LOWEST_NOTE)
#define HIGHEST_LINE (128 * PH_LOWEST_NOTE)
/* A slow signal still gets four octaves. */
#define LEAST_BAND_RATIO 16.0

static const struct {
    const char *name;
    const char *reads; /* whose options, as the table of options names them */
} DEFAULTS[PH_ANALYSES] = {
    [PH_CLAWT] = {"clawt", "clawt"},
    [PH_SPECTROGRAM] = {"spectrogram", "clawt"},
    [PH_TFR] = {"tfr", "tfr"},
    [PH_FEATURES] = {"features", "tfr features"},
    [PH_TRACKS] = {"tracks", "tracks"},
    [PH_PITCH] = {"pitch", "pitch"},
    [PH_NOTES] = {"notes", "notes"},
    [PH_ONSETS] = {"onsets", "onsets"},
    [PH_TEMPOGRAM] = {"tempogram", "tempogram"},
    [PH_RHYTHM] = {"rhythm", "rhythm"},
    [PH_BEATS] = {"beats", "beats"},
    [PH_ALONG_TRACKS] = {NULL, "tracks"},
};

ph_analysis ph_analysis_named(const char *name)
{
    for (int i = 0; name && i < PH_ALONG_TRACKS; i++)
        if (!strcmp(name, DEFAULTS[i].name))
            return (ph_analysis)i;
    return PH_ANALYSES;
}

/* A band that is narrower than a logarithmic row asks for a zoom. Fundamentals have no other rows.
 */
static bool needs_linear_rows(ph_analysis analysis, const phast_opts *opts)
{
    const double rows = PH_NETWORK_ROWS_PER_OCTAVE * log2(opts->fmax / opts->fmin);
    return analysis <= PH_PITCH && rows > 0 && rows + PH_SLACK < 1 &&
           ph_rows_of(analysis, opts) != PH_INNER_PARTIALS;
}

phast_opts ph_opts_for_analysis(ph_analysis analysis, const phast_opts *opts)
{
    phast_opts own = ph_opts_read_by(opts, DEFAULTS[analysis].reads);
    if (analysis == PH_PITCH || analysis == PH_NOTES || own.follow != PH_FOLLOW_LOUDEST)
        own.harmonic = own.follow != PH_FOLLOW_LINE;
    else if ((analysis == PH_TRACKS || analysis == PH_ALONG_TRACKS) && own.model)
        own.harmonic |= own.model->kind != PH_MODEL_TONAL;
    if (analysis == PH_PITCH) /* it is read between the network's own rows */
        own.bins_per_octave = PH_NETWORK_ROWS_PER_OCTAVE;
    own.clean &= analysis != PH_SPECTROGRAM;
    if (own.axis == PH_AXIS_AUTO && own.bins_per_octave == PH_NETWORK_ROWS_PER_OCTAVE &&
        needs_linear_rows(analysis, &own))
        own.axis = PH_AXIS_LINEAR;
    return own;
}

ph_inner_rows ph_rows_of(ph_analysis analysis, const phast_opts *opts)
{
    if (analysis <= PH_SPECTROGRAM && !opts->clean)
        return PH_INNER_SAME;
    const bool partials = analysis == PH_TFR && opts->model
                              ? opts->model->kind == PH_MODEL_HARMONIC
                              : opts->harmonic && analysis != PH_FEATURES;
    return partials ? PH_INNER_PARTIALS : PH_INNER_PADDED;
}

ph_range ph_model_cycles(const phast_opts *opts)
{
    if (opts->model && opts->model->kind != PH_MODEL_BEAT)
        return (ph_range){opts->model->min_cycles, opts->model->max_cycles};
    return opts->harmonic ? (ph_range){0.04, 50}
                          : (ph_range){PH_TONAL_FEWEST_CYCLES, PH_TONAL_MOST_CYCLES};
}

double ph_preferred_scale(ph_analysis analysis, const phast_opts *opts, const ph_layout *layout)
{
    if (analysis == PH_PITCH && !isnan(opts->max_slope) && layout->grid.scale == PHAST_SCALE_LOG)
        return STEEPEST_ROWS * (ph_grid_row_value(&layout->grid, 1) - layout->grid.first_row) /
               opts->max_slope;
    const bool melodic = (analysis == PH_PITCH || analysis == PH_NOTES) && opts->harmonic;
    /* A note takes as long to tell whether it is live or not. */
    const bool unhurried = analysis == PH_NOTES && opts->low_latency;
    return layout->time_scale * (melodic ? MELODY_SLOWER * (unhurried ? 2 : 1) : 1);
}

ph_range ph_onset_band(const phast_opts *opts, double rate, bool lines)
{
    const bool ultrasound = rate > PH_FASTEST_AUDIO_RATE && isnan(opts->fmax);
    const double top = fmin(PH_TOP_SHARE_OF_RATE * rate, ultrasound ? INFINITY : HIGHEST_BAND);
    const double high = !isnan(opts->fmax) ? opts->fmax : opts->fmin > top / 2 ? rate / 2 : top;
    const double lowest = fmax(PH_LOWEST_NOTE, high * PH_LOWEST_NOTE / (3 * HIGHEST_BAND));
    const double low = isnan(opts->fmin) ? fmin(lowest, high / LEAST_BAND_RATIO) : opts->fmin;
    const bool lower = lines && isnan(opts->fmax) && high <= HIGHEST_BAND && low < HIGHEST_LINE;
    return (ph_range){low, lower ? fmin(high, HIGHEST_LINE) : high};
}

/* The highest row stays well within the tonal model's cycles. The constellation takes any. */
double ph_onset_scale(double hop, double fmax, bool lines)
{
    return fmin(hop, (lines ? 48 : 96) / fmax);
}

bool ph_semitones_suit(const ph_signal *signal, const phast_opts *opts)
{
    const double lowest = ceil(12 * log2(fmax(opts->fmin, PH_LOWEST_NOTE) / PH_LOWEST_NOTE));
    const double highest = floor(12 * log2(fmin(opts->fmax, signal->rate / 2) / PH_LOWEST_NOTE));
    const bool sound =
        signal->rate >= PH_SLOWEST_SOUND_RATE && signal->rate <= PH_FASTEST_SOUND_RATE;
    return sound && !signal->is_complex && highest > 0 &&
           fmin(highest + 1, PH_SEMITONES) - lowest >= 12;
}
