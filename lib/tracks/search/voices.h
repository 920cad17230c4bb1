/* Fundamentals, set from their partials. */
#ifndef PH_TRACKS_SEARCH_VOICES_H
#define PH_TRACKS_SEARCH_VOICES_H

#include "tracks/search/window.h"

/* Appends a voice for each line of a picture of fundamentals whose partials sound in the window. */
phast_status ph_fit_voices(phast_ctx *ctx, const ph_window *window, const phast_tracks *lines,
                           phast_tracks *voices);

#endif
