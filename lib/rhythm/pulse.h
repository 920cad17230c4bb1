/* From onsets to beats: the tempo's path, the beats along it, where they hold, and their bars. */
#ifndef PH_RHYTHM_PULSE_H
#define PH_RHYTHM_PULSE_H

#include "base/table.h"
#include "rhythm/tempogram.h"

enum { PH_MOST_BEATS_PER_BAR = 12 };
/* Fewer beats than this are not a pulse. */
enum { PH_FEWEST_BEATS = 6 };

typedef struct {
    double time; /* seconds from the first frame of the onsets */
    double bpm;
    float salience; /* of the onset on it, in deviations of the onsets around */
    float confidence;
    int metre, place; /* the place counts from 0; a metre of 0 is no bar */
    bool opens_run;   /* there is no pulse just before it */
} ph_beat;

typedef struct {
    ph_beat *beats;
    int64_t count;
    double start; /* the time of the first frame of the onsets */
} ph_pulse;

/* The whole analysis. With no pulse there are no beats, and a warning says why. The caller frees
 * `pulse->beats`, even on failure. */
phast_status ph_find_pulse(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                           phast_info *info, ph_pulse *pulse);
/* Its second half, which scales `onsets` in place. */
phast_status ph_decode_pulse(phast_ctx *ctx, ph_onsets *onsets, const phast_tfr *evidence,
                             const phast_opts *opts, ph_pulse *pulse);

/* The tables of phast_rhythm, on the frames of `grid`, and of phast_beats. */
phast_status ph_pulse_curves(phast_ctx *ctx, const ph_pulse *pulse, const phast_grid *grid,
                             const phast_info *info, phast_table **table);
phast_status ph_pulse_beats(phast_ctx *ctx, const ph_pulse *pulse, const phast_info *info,
                            phast_table **table);

/* ---- The steps, in order ---- */

/* The beat's tempo in each frame of the evidence, between two tempi. */
phast_status ph_trace_tempo(phast_ctx *ctx, const phast_tfr *evidence, double slowest,
                            double fastest, float *bpm);
/* Beats from end to end, near that tempo and on the onsets. */
phast_status ph_place_beats(phast_ctx *ctx, const ph_onsets *onsets, const phast_grid *frames,
                            const float *bpm, ph_pulse *pulse);
/* Sets the confidences, and drops the beats where there is no pulse. */
phast_status ph_keep_pulse(phast_ctx *ctx, const phast_tfr *evidence, ph_pulse *pulse);
/* These two take one run. The first reads each beat's tempo from the times around it. */
phast_status ph_refine_tempo(phast_ctx *ctx, ph_beat *beats, int64_t count);
phast_status ph_count_bars(phast_ctx *ctx, const ph_onsets *onsets, const phast_tfr *evidence,
                           const ph_list *metres, ph_beat *beats, int64_t count);

#endif
