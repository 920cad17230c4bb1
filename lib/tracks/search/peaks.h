/* Proposes the lines that stand out in short spectra of the residual. */
#ifndef PH_TRACKS_SEARCH_PEAKS_H
#define PH_TRACKS_SEARCH_PEAKS_H

#include "tracks/search/births.h"

/* `louder_than`, unless NULL, is a mixture of the same window, and a peak must pass the power of
 * its signal there. */
void ph_propose_peaks(ph_mixture *mixture, const ph_mixture *louder_than, ph_proposals *proposals);

#endif
