/* Where along the mixture's envelope a component would pay for itself. */
#ifndef PH_TRACKS_FIT_SPANS_H
#define PH_TRACKS_FIT_SPANS_H

#include "tracks/fit/envelope.h"

/* Chooses at most `most` stretches of `within`, and moves the ends of each to where its sound
 * ends, as far as `limits`. Returns their number. */
int ph_paying_spans(const ph_mixture *mixture, ph_span within, ph_span limits, ph_span *spans,
                    int most);

#endif
