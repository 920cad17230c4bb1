/* Where components come close enough to be confused. */
#ifndef PH_TRACKS_SEARCH_ENCOUNTERS_H
#define PH_TRACKS_SEARCH_ENCOUNTERS_H

#include "tracks/fit/envelope.h"

/* In reciprocal widths. */
#define PH_ENCOUNTER_REACH 3.0

/* The first stretch from the sample `from` on in which two components are that close, or an empty
 * span. */
ph_span ph_next_encounter(const ph_component *a, const ph_component *b, int from);

/* The root of its mean power over a span, or as near to that as it reaches. */
double ph_level_in(const ph_component *component, ph_span span);

#endif
