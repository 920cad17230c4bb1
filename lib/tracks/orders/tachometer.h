/* A shaft's turning, from the pulses of a tachometer. */
#ifndef PH_TRACKS_ORDERS_TACHOMETER_H
#define PH_TRACKS_ORDERS_TACHOMETER_H

#include "signal/samples.h"
#include "tracks/set/track.h"

/* One silent track, whose phase is 0 at the first pulse. The caller frees it, even on failure. */
phast_status ph_read_tachometer(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                phast_tracks **guide);

#endif
