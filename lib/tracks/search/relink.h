/* Edits that change which component goes on as which: joins, swaps and extensions. Each takes the
 * components that meet in a span out of it, and lays new courses across. */
#ifndef PH_TRACKS_SEARCH_RELINK_H
#define PH_TRACKS_SEARCH_RELINK_H

#include "tracks/fit/envelope.h"

/* Each says whether an edit was kept. Any component may then have been freed. */

/* Tries to make `after` the continuation of `before`, across about this span. */
bool ph_try_join(ph_mixture *mixture, ph_component *before, ph_component *after, ph_span span);
/* Tries each way in which two components may go on from an encounter. */
bool ph_try_crossing(ph_mixture *mixture, ph_component *a, ph_component *b, ph_span encounter);
/* Follows the end onward if `direction` is 1, and the start back if it is -1. */
bool ph_try_extension(ph_mixture *mixture, ph_component *component, int direction);

#endif
