/* Proposes courses by following components through the residual with a Kalman filter. The waveform
 * still holds each phase where a picture has merged two lines or lost one. */
#ifndef PH_TRACKS_SEARCH_FOLLOWER_H
#define PH_TRACKS_SEARCH_FOLLOWER_H

#include "tracks/fit/envelope.h"
#include "tracks/search/kalman.h"

/* Follows up to PH_MOST_FOLLOWED seeds together across a span, forwards from its start if
 * `direction` is 1 and back from its end if -1. None has been subtracted there, and each has
 * samples on the side that it comes from. A course stops where its sound was lost, and is NULL if
 * that was at once. */
void ph_follow(ph_mixture *mixture, const ph_component *const *seeds, int count, ph_span span,
               int direction, ph_component **courses);

#endif
