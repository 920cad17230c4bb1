/* Keeps the spectral envelope in its place while tracks are transposed. */
#ifndef PH_PLAYBACK_FORMANTS_H
#define PH_PLAYBACK_FORMANTS_H

#include "tracks/set/track.h"

/* Gives each marked track the amplitude that the envelope has at `ratio` times its frequency, and
 * leaves that frequency as it is. Tracks with one parent, or with none, share an envelope, and
 * together keep their power. On failure some may have been changed. */
phast_status ph_keep_formants(phast_ctx *ctx, phast_tracks *tracks, const bool *marks,
                              double ratio);

#endif
