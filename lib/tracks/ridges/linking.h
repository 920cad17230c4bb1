/* Joins lines across junctions and gaps. */
#ifndef PH_TRACKS_RIDGES_LINKING_H
#define PH_TRACKS_RIDGES_LINKING_H

#include "tracks/ridges/lines.h"

/* The lines are the skeleton's, in order of their first frames. `gap_frames` gives, for each of
 * `rows` rows, the frames without a ridge that make a link e times less likely. Fails only for want
 * of memory. */
bool ph_link_lines(const ph_skeleton *skeleton, const float *gap_frames, int rows, ph_lines *lines);

#endif
