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

/* The ridges of a picture whose frames are pushed to `ridges` as they come. */
typedef struct {
    phast_grid grid;
    double time_scale;
    bool notes;  /* the lines are fundamentals */
    bool tested; /* they will be tried against the waveform, so fainter ones are worth having */
    ph_ridges ridges;
    int64_t forgotten; /* frames before the skeleton's first */
} ph_extractor;

/* How many frames have been searched for ridges. */
static inline int64_t ph_extractor_frames(const ph_extractor *extractor)
{
    return extractor->forgotten + extractor->ridges.skeleton.frames;
}

/* Frees the ridges before a frame. Fails only for want of memory. */
bool ph_extractor_forget(ph_extractor *extractor, int64_t before);

/* Both append tracks with the id 0 and phases that start at 0. */
phast_status ph_extract(phast_ctx *ctx, const ph_extractor *extractor, int64_t first, int64_t end,
                        phast_tracks *tracks);
phast_status ph_extract_from_image(phast_ctx *ctx, const phast_tfr *image, const phast_opts *opts,
                                   phast_tracks *tracks);

#endif
