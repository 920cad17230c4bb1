/* What lies outside the band in which onsets are heard. */
#ifndef PH_RHYTHM_UNHEARD_H
#define PH_RHYTHM_UNHEARD_H

#include "base/info.h"
#include "signal/samples.h"

/* Warns if most of the signal lies outside the band that `info` has, and within any edges that
 * the user gave in `opts`. It can take as long as the onsets did. */
phast_status ph_warn_of_unheard(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                phast_info *info);

#endif
