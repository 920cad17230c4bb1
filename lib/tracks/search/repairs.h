/* Changes to which parts there are and where they run, each decided by the residual. Every part has
 * been subtracted. Those that change are left unsettled, and need another fit. */
#ifndef PH_TRACKS_SEARCH_REPAIRS_H
#define PH_TRACKS_SEARCH_REPAIRS_H

#include "tracks/search/mixture.h"

/* In chi-square: what a coefficient must explain, and what a part must. The best of the many
 * lines that could be drawn through noise explains about the latter. */
#define PH_COST_OF_COEFFICIENT 3.0
#define PH_COST_OF_PART 36.0

/* Keeps only the stretches of each part that explain more than they cost. */
phast_status ph_prune_parts(ph_mixture *mixture);
/* Each follows every part through the signal, those that are close together jointly, and replaces
 * the parts that had met others or stopped short. */
phast_status ph_follow_forward(ph_mixture *mixture);
phast_status ph_follow_backward(ph_mixture *mixture);
/* Makes one part of two where the second plainly carries on the first one's wave. */
phast_status ph_weld_parts(ph_mixture *mixture);
/* Follows each end on through the residual, and stops it at the sample where its sound does. */
phast_status ph_extend_parts(ph_mixture *mixture);
/* Joins an end to a start where one part explains the sound as well as two. */
phast_status ph_join_parts(ph_mixture *mixture);
/* Drops a part that only shares another's sound. */
phast_status ph_absorb_parts(ph_mixture *mixture);
/* Where two parts meet, tries both ways of going on. */
phast_status ph_settle_crossings(ph_mixture *mixture);
/* Adds parts, not yet subtracted, for the lines that stand out in the residual. */
phast_status ph_add_missed_parts(ph_mixture *mixture);

/* Takes these tracks as parts, and keeps of the others only what they leave. Here alone, no part
 * has been subtracted before. Fails only for want of memory. */
bool ph_supplant_parts(ph_mixture *mixture, ph_track *tracks, int32_t count);

#endif
