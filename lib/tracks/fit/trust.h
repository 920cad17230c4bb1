/* How far to trust a component, from the curvature of the cost in its coefficients. */
#ifndef PH_TRACKS_FIT_TRUST_H
#define PH_TRACKS_FIT_TRUST_H

#include "tracks/fit/mixture.h"

/* Moves a component's track out of it, with `snr_db` and `frequency_sd` set, in seconds and the
 * signal's amplitudes. The component can then only be freed. */
void ph_take_track(ph_mixture *mixture, ph_component *component, ph_track *track);

#endif
