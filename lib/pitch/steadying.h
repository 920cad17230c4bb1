/* The network bends a line where it fades, as speech does. This smooths it by loudness. */
#ifndef PH_PITCH_STEADYING_H
#define PH_PITCH_STEADYING_H

#include "pitch/evidence.h"

enum { PH_STEADYING_REACH = 6 }; /* frames each way */

typedef struct {
    ph_crossing past[PH_STEADYING_REACH]; /* the latest first */
    int count;
} ph_steadying;

/* The row of the first of `count` crossings. Call it once for each frame, in order. */
double ph_steady_row(ph_steadying *steadying, const ph_crossing *crossings, int count);

#endif
