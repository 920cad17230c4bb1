/* A set of tracks as sound. */
#ifndef PH_TRACKS_SET_SYNTHESIS_H
#define PH_TRACKS_SET_SYNTHESIS_H

#include "tracks/set/track.h"

typedef struct {
    double start, rate;
    int64_t length;
    float *samples;
} ph_sound;

/* Overwrites the samples with the tracks that have these ids, or with all if `ids` is NULL. */
phast_status ph_tracks_synthesize(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                                  int32_t id_count, const ph_sound *sound);

#endif
