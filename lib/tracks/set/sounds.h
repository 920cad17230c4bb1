/* Which tracks make one sound: a call with its harmonics, its pieces and its echo. */
#ifndef PH_TRACKS_SET_SOUNDS_H
#define PH_TRACKS_SET_SOUNDS_H

#include "base/table.h"
#include "tracks/set/track.h"

/* As ph_tracks_summarize, with a line for each sound. Pieces may be `gap` seconds apart. On
 * failure, the caller still frees the table. */
phast_status ph_tracks_summarize_sounds(phast_ctx *ctx, const phast_tracks *tracks, double gap,
                                        phast_table **table);

#endif
