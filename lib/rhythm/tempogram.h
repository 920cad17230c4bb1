/* The networks' pictures of an onset function, and the ratios between their lines. */
#ifndef PH_RHYTHM_TEMPOGRAM_H
#define PH_RHYTHM_TEMPOGRAM_H

#include "image/image.h"
#include "rhythm/onsets.h"

/* The grid that the rhythm model was trained on. phast.train.signals.pulses has it too. */
#define PH_TEMPO_TIME_SCALE 0.15
#define PH_LOWEST_BPM 10.0
#define PH_HIGHEST_BPM 1800.0

/* As the options ask. `info` is that of the onsets, which are at PH_ONSET_RATE. */
phast_status ph_tempogram(phast_ctx *ctx, const ph_onsets *onsets, const phast_opts *opts,
                          const phast_info *info, phast_tfr **image);
/* How sure the rhythm model is of a beat or a bar, 0 to 1, on its own grid. Time counts from the
 * first frame of `onsets`. */
phast_status ph_pulse_evidence(phast_ctx *ctx, const ph_onsets *onsets, const phast_opts *opts,
                               phast_info *info, phast_tfr **evidence);

typedef struct {
    int first, last;
} ph_row_span;

/* Its nearest frame, its rows between two tempi, and the most that a frame has in some rows. */
const float *ph_evidence_at(const phast_tfr *evidence, double seconds);
ph_row_span ph_evidence_rows(const phast_tfr *evidence, double slowest, double fastest);
float ph_best_line(const float *frame, ph_row_span rows);

/* `tempogram` has one plane and logarithmic rows. */
phast_status ph_metrogram(phast_ctx *ctx, const phast_tfr *tempogram, const phast_opts *opts,
                          phast_tfr **image);

#endif
