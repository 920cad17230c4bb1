/* Proposes a smooth course across a span, from one component to another. */
#ifndef PH_TRACKS_SEARCH_BRIDGE_H
#define PH_TRACKS_SEARCH_BRIDGE_H

#include "tracks/fit/envelope.h"

/* `left` has samples before the span and `right` after it, and neither has been subtracted. Of the
 * polynomials that meet both, with any whole number of turns between them, this gives the one that
 * explains most of the residual, and sets `*gain` to that chi-square less its misfit. NULL if none
 * explains enough. */
ph_component *ph_bridge(ph_mixture *mixture, const ph_component *left, const ph_component *right,
                        ph_span span, double *gain);

#endif
