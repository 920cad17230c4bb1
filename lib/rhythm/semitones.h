/* What the beat model sees: two spectrograms by semitone, compressed about the local loudness. */
#ifndef PH_RHYTHM_SEMITONES_H
#define PH_RHYTHM_SEMITONES_H

#include "image/image.h"
#include "model/beat_layers.h"
#include "plan/defaults.h"

#define PH_SEMITONE_RATE 50.0 /* frames a second */

/* `count` frames from `first`, which counts from the input's first sample. Rows outside the band
 * of the options are 0. */
phast_status ph_semitones(phast_ctx *ctx, const ph_signal *signal, const phast_info *info,
                          int64_t first, int64_t count, phast_tfr **image);
/* Those of the options' span, for a trainer. */
phast_status ph_beat_features(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                              phast_tfr **image);

#endif
