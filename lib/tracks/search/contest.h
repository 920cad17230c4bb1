/* Tries another account of what one or two parts do in a short window, and keeps whichever explains
 * the sound with fewer coefficients. Functions that return bool fail only for want of memory. */
#ifndef PH_TRACKS_SEARCH_CONTEST_H
#define PH_TRACKS_SEARCH_CONTEST_H

#include "tracks/search/mixture.h"

/* Follows the part `left` until `from`, and the part `right` after `to`, with a smooth bridge. */
typedef struct {
    int32_t left, right;
} ph_route;

typedef struct {
    int32_t parts[2];
    double start, end; /* the window */
    double from, to;   /* the bridges, within it; there are none if these are equal */
    int route_count;
    ph_route routes[2];
} ph_proposal;

/* If the routes win, each becomes its left part, and a part that starts none is dropped. */
bool ph_contest(ph_mixture *mixture, const ph_proposal *proposal, bool *won);

#endif
