/* One Gauss-Newton step on several components at once. Fitted in turn, two that run close together
 * hand their errors back and forth and hardly converge. */
#ifndef PH_TRACKS_FIT_JOINT_H
#define PH_TRACKS_FIT_JOINT_H

#include "tracks/fit/envelope.h"

enum { PH_LARGEST_GROUP = 5 };

/* The components have been subtracted. Only coefficients that act in `span` move, and no knot.
 * Sets `stepped` to new components, or to NULLs if the system is too large. */
void ph_joint_step(ph_mixture *mixture, ph_component *const *components, int count, ph_span span,
                   ph_component **stepped);

#endif
