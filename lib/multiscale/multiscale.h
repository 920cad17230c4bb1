/* Tracks with the option `fit`: at the scale that suits the signal, and then at others. */
#ifndef PH_MULTISCALE_MULTISCALE_H
#define PH_MULTISCALE_MULTISCALE_H

#include "signal/samples.h"
#include "tracks/set/track.h"

/* As ph_tracks_find. Unless `fit` was asked for by name, the result keeps the default grid. */
phast_status ph_find_fitted_tracks(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                   phast_tracks **tracks);

#endif
