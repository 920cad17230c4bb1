/* From a sound to its beats, and the tables that users get of them. */
#ifndef PH_RHYTHM_PULSE_H
#define PH_RHYTHM_PULSE_H

#include "base/table.h"
#include "rhythm/decoder.h"

/* The whole analysis. With no pulse there are no beats, and a warning says why. The caller frees
 * `pulse->beats`, even on failure. */
phast_status ph_find_pulse(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                           phast_info *info, ph_pulse *pulse);
/* Its second half. `opts` has both ends of the range of tempi. */
phast_status ph_decode_pulse(phast_ctx *ctx, const ph_onsets *onsets, const phast_tfr *evidence,
                             const phast_opts *opts, ph_pulse *pulse);
/* Reads the tempo of each beat in one run from the times around it. */
phast_status ph_refine_tempo(phast_ctx *ctx, ph_beat *beats, int64_t count);

/* The tables of phast_rhythm, on the frames of `grid`, and of phast_beats. */
phast_status ph_pulse_curves(phast_ctx *ctx, const ph_pulse *pulse, const phast_grid *grid,
                             const phast_info *info, phast_table **table);
phast_status ph_pulse_beats(phast_ctx *ctx, const ph_pulse *pulse, const phast_info *info,
                            phast_table **table);

#endif
