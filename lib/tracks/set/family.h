/* Who is who in a set of tracks: ids, parents and children. */
#ifndef PH_TRACKS_SET_FAMILY_H
#define PH_TRACKS_SET_FAMILY_H

#include "tracks/set/track.h"

/* The first two give a flag for each track, for ph_free whatever the status. */

/* The tracks with these ids, or all if `ids` is NULL, and their descendants. */
phast_status ph_mark_families(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                              int32_t id_count, bool **marks);
/* Those of them that are heard and drawn: they are not silent, and have no children. */
phast_status ph_mark_sounding(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                              int32_t id_count, bool **marks);
/* The same of one track. */
bool ph_track_sounds(const phast_tracks *tracks, int32_t index);
/* Sets `*index` to a track whose id an earlier one has, or to -1. */
phast_status ph_find_repeated_id(phast_ctx *ctx, const phast_tracks *tracks, int32_t *index);

#endif
