/* An order by synchronous demodulation: locked to its guide, with an envelope of a set bandwidth.
 */
#ifndef PH_TRACKS_ORDERS_DEMODULATION_H
#define PH_TRACKS_ORDERS_DEMODULATION_H

#include "signal/samples.h"
#include "tracks/set/track.h"

/* Each guide's orders, with the guide's index plus 1 as their parent. The caller frees them, even
 * on failure. */
phast_status ph_demodulate_orders(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                  const phast_tracks *guides, phast_tracks **orders);

#endif
