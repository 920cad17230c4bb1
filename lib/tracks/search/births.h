/* Edits that add components along proposed courses. */
#ifndef PH_TRACKS_SEARCH_BIRTHS_H
#define PH_TRACKS_SEARCH_BIRTHS_H

#include "tracks/fit/mixture.h"

/* A course that is only roughly right, in the mixture's units. Its phase needs no offset. */
typedef struct {
    ph_track track;
    ph_scale scale;
    double energy, lowest, highest;
} ph_proposal;

/* Starts zeroed. */
typedef struct {
    size_t count, capacity;
    ph_proposal *items;
} ph_proposals;

/* Takes the track, which may be empty. */
void ph_propose(ph_mixture *mixture, ph_track *track, const ph_scale *scale,
                ph_proposals *proposals);
void ph_proposals_free(ph_proposals *proposals);
/* Strongest first, and in the same order on every machine. */
void ph_sort_proposals(ph_proposals *proposals);
/* Lowers the envelope's weights near the weaker proposals, which are not yet subtracted. */
void ph_discount_later_proposals(ph_mixture *mixture, const ph_proposals *proposals, size_t index);

/* Tries each, strongest first. Those that gave a component are removed. */
void ph_try_births(ph_mixture *mixture, ph_proposals *proposals);

#endif
