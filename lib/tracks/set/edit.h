/* Making and changing sets of tracks. On failure, the caller still frees an output set. */
#ifndef PH_TRACKS_SET_EDIT_H
#define PH_TRACKS_SET_EDIT_H

#include "tracks/set/track.h"

typedef struct {
    int32_t id, parent;
    double order;
} ph_track_label;

/* These say what is wrong with something from a caller or a file, or give NULL. */
const char *ph_label_fault(const ph_track_label *label);
const char *ph_point_fault(const ph_track_points *points, int64_t index);
const char *ph_track_fault(const ph_track *track);

/* Appends a track through points that have no fault. It does not look for a repeated id. */
phast_status ph_tracks_append_points(phast_ctx *ctx, phast_tracks *tracks,
                                     const ph_track_label *label, const ph_track_points *points);
/* Checks everything, and gives the id 0 the next free one. */
phast_status ph_tracks_add(phast_ctx *ctx, phast_tracks *tracks, ph_track_label label,
                           const ph_track_points *points);

phast_status ph_tracks_select(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                              int32_t id_count, phast_tracks **kept);
phast_status ph_tracks_filter(phast_ctx *ctx, const phast_tracks *tracks, double min_duration,
                              double range_db, phast_tracks **kept);
/* Refuses a caller's transposition or stretch, if it is too great. */
phast_status ph_check_movement(phast_ctx *ctx, double semitones, double stretch);
/* Multiplies frequencies by `ratio`, and times since `origin` by `stretch`. */
phast_status ph_tracks_transform(phast_ctx *ctx, const phast_tracks *tracks, double ratio,
                                 double stretch, double origin, phast_tracks **moved);

#endif
