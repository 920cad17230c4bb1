/* Edits that keep each component on its course: new coefficients, knots and ends, splits and
 * deaths. */
#ifndef PH_TRACKS_SEARCH_REFIT_H
#define PH_TRACKS_SEARCH_REFIT_H

#include "tracks/fit/cost.h"
#include "tracks/fit/envelope.h"

/* Each tries one edit, and says whether it was kept. The components that it was given may then have
 * been freed. */
bool ph_try_refit(ph_mixture *mixture, ph_component *component);
/* Fits some components together in a span. They are replaced in the array if that is kept. */
bool ph_try_joint_fit(ph_mixture *mixture, ph_component **components, int count, ph_span span);
/* Close components can hide each other's errors in knots that neither can give up alone. This
 * starts them all again from few knots. */
bool ph_try_stiffening(ph_mixture *mixture, ph_component *const *components, int count,
                       ph_span span);

/* Adds to an edit what pays of the part `within` of a component that it has removed. */
void ph_add_remnants(ph_edit *edit, const ph_component *removed, ph_span within);
/* Refits what an edit adds, in and around a span, for as long as the edit may yet come to pay.
 * Returns its change of the cost. */
double ph_polish(ph_edit *edit, ph_span span);
/* That, and then it is decided, and what it added is left for the search to look at again. */
bool ph_polish_and_decide(ph_edit *edit, ph_span span);

#endif
