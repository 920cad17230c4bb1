/* Stretches what the tracks leave: noise, attacks, and any tones that were not tracked. */
#ifndef PH_PLAYBACK_VOCODER_H
#define PH_PLAYBACK_VOCODER_H

#include "playback/warp.h"
#include "signal/samples.h"

/* Adds `residual`, moved in time by `warp`, to `length` samples of the same layout. */
phast_status ph_add_stretched(phast_ctx *ctx, const ph_signal *residual, const ph_warp *warp,
                              int64_t length, float *sound);

#endif
