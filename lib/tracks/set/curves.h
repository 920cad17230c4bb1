/* Tracks as numbers: at given times, in tables and on a grid. On failure, the caller still frees
 * an output. */
#ifndef PH_TRACKS_SET_CURVES_H
#define PH_TRACKS_SET_CURVES_H

#include "base/table.h"
#include "image/image.h"
#include "tracks/set/track.h"

enum {
    PH_SUMMARY_TRACK,
    PH_SUMMARY_START,
    PH_SUMMARY_END,
    PH_SUMMARY_LOW,
    PH_SUMMARY_HIGH,
    PH_SUMMARY_MEAN,
    PH_SUMMARY_PEAK,
    PH_SUMMARY_RMS,
    PH_SUMMARY_COEFFICIENTS,
    PH_SUMMARY_PARENT,
    PH_SUMMARY_ORDER,
    PH_SUMMARY_SOUNDS,
    PH_SUMMARY_COLUMNS
};

/* "frequency_hz", "frequency_bpm" or "ratio". */
const char *ph_frequency_column(int32_t unit);
/* A PHAST_CURVE. Where the amplitude's spline dips below 0, the amplitude is 0. */
double ph_track_curve(const ph_track *track, int32_t unit, int32_t curve, double time);

phast_status ph_tracks_sample(phast_ctx *ctx, const phast_tracks *tracks, double hop, bool whole,
                              phast_table **table);
phast_status ph_tracks_summarize(phast_ctx *ctx, const phast_tracks *tracks, phast_table **table);
phast_status ph_tracks_render(phast_ctx *ctx, const phast_tracks *tracks, const phast_grid *grid,
                              phast_tfr **image);

#endif
