/* From an image to tracks: ridges, lines, links and splines. */
#ifndef PH_TRACKS_RIDGES_EXTRACTION_H
#define PH_TRACKS_RIDGES_EXTRACTION_H

#include "image/image.h"
#include "tracks/ridges/ridges.h"
#include "tracks/set/track.h"

/* The width of the isotropic wavelet, in frames, at so many cycles a frame. */
static inline double ph_wavelet_frames(double cycles)
{
    return 4.69 / sqrt(cycles > 1e-4 ? cycles : 1e-4);
}

/* Splines along a line of at least two points. Fails only for want of memory. */
bool ph_track_along_line(const ph_line *line, const phast_grid *grid, ph_track *track);

/* How to read the ridges of a picture. */
typedef struct {
    phast_grid grid;
    double time_scale;
    bool notes;  /* the lines are fundamentals */
    bool tested; /* they will be tried against the waveform, so fainter ones are worth having */
} ph_extractor;

/* Both append tracks with the id 0 and phases that start at 0. The skeleton is freed. */
phast_status ph_extract(phast_ctx *ctx, const ph_extractor *extractor, ph_skeleton *skeleton,
                        phast_tracks *tracks);
phast_status ph_extract_from_image(phast_ctx *ctx, const phast_tfr *image, const phast_opts *opts,
                                   phast_tracks *tracks);

#endif
