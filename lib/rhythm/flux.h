/* Adds the rises in one picture of a sound to its onset function, frame by frame. */
#ifndef PH_RHYTHM_FLUX_H
#define PH_RHYTHM_FLUX_H

#include "rhythm/onset_series.h"

typedef enum {
    PH_FLUX_MEMBER,  /* each band of the CLAWT's first member */
    PH_FLUX_LINES,   /* each band of the ITFR */
    PH_FLUX_ENVELOPE /* the ITFR's sum over its rows */
} ph_flux_source;

/* `opts` has the bands, and the span of the frames in `onsets`. `info` inherits the pipeline's. */
phast_status ph_add_flux(phast_ctx *ctx, ph_flux_source source, const ph_signal *signal,
                         const phast_opts *opts, float weight, phast_info *info, ph_onsets *onsets);

/* The sum of the amplitudes of the lines that cross one frame of an ITFR. */
float ph_column_amplitude(const float *column, int rows);

#endif
