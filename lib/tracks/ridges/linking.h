/* Joins lines across junctions and gaps. */
#ifndef PH_TRACKS_RIDGES_LINKING_H
#define PH_TRACKS_RIDGES_LINKING_H

#include "tracks/ridges/lines.h"

/* For each of `rows` rows, the frames without a ridge that make a link e times less likely. */
typedef struct {
    int rows;
    const float *frames;
} ph_patience;

/* The lines are the skeleton's, in order of their first frames. Fails only for want of memory. */
bool ph_link_lines(const ph_skeleton *skeleton, const ph_patience *patience, ph_lines *lines);

#endif
