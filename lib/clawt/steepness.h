/* Whether the constellation's shortest member shows a signal more sharply than its longest does. */
#ifndef PH_CLAWT_STEEPNESS_H
#define PH_CLAWT_STEEPNESS_H

#include "clawt/lanes.h"

/* Sums of each one's squared power, which is the greater the fewer pixels hold the energy. */
typedef struct {
    double shortest, longest;
} ph_steepness;

void ph_steepness_add(ph_steepness *sums, const ph_row_run *run);
/* About 1 for noise, far less for tones, and more for clicks and sweeps of many rows a frame. */
double ph_steepness_ratio(const ph_steepness *sums, int count);

#endif
