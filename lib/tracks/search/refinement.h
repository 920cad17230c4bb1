/* Given tracks against a whole signal, which has been checked. On failure, the caller still frees
 * an output. */
#ifndef PH_TRACKS_SEARCH_REFINEMENT_H
#define PH_TRACKS_SEARCH_REFINEMENT_H

#include "signal/samples.h"
#include "tracks/set/track.h"

/* A copy in which the tracks that sound have been fitted. They keep their spans. */
phast_status ph_tracks_refine(phast_ctx *ctx, const phast_tracks *tracks, const ph_signal *signal,
                              const phast_opts *opts, phast_tracks **refined);
/* The tracks that have no parent, each with children along the multiples in the option `orders`, or
 * else along every whole multiple that sounds. */
phast_status ph_tracks_fit_orders(phast_ctx *ctx, const phast_tracks *guides,
                                  const ph_signal *signal, const phast_opts *opts,
                                  phast_tracks **tracks);
/* Appends those children to a set of guides, which fall silent. The option time_scale is a number.
 */
phast_status ph_add_children(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                             phast_tracks *guides);

#endif
