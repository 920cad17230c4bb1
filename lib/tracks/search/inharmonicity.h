/* How far a stiff string's partials lie above the multiples of its fundamental. */
#ifndef PH_TRACKS_SEARCH_INHARMONICITY_H
#define PH_TRACKS_SEARCH_INHARMONICITY_H

#include "tracks/fit/mixture.h"

typedef struct {
    double tuning; /* corrects the guide's frequency */
    double inharmonicity;
} ph_string;

/* Fletcher's law: a partial's frequency over the guide's. */
static inline double ph_partial_ratio(ph_string string, double order)
{
    return string.tuning * order * sqrt(1 + string.inharmonicity * order * order);
}

/* The string whose partials best match a long spectrum of the residual, early in a guide. It is
 * {1, 0} unless that clearly beats every harmonic series. */
ph_string ph_measure_string(phast_ctx *ctx, ph_mixture *mixture, const ph_track *guide);

#endif
