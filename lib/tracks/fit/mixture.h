/* One window of a signal, as components and the residual that they leave.
 *
 * A function that runs out of memory sets `out_of_memory`, and then does nothing or gives NULL,
 * which every function here takes as a component that is not there. */
#ifndef PH_TRACKS_FIT_MIXTURE_H
#define PH_TRACKS_FIT_MIXTURE_H

#include "tracks/fit/component.h"

enum { PH_PHASE_DEGREE = 4, PH_AMPLITUDE_DEGREE = 2, PH_SHORTEST_SPAN = 6 };

/* The residual along one phase, with what a fit needs to know of each sample. */
typedef struct {
    ph_scale scale;
    double width;
    int from, to; /* the samples that are set; the arrays are indexed as the bands are */
    double *phase;
    float *real, *imaginary; /* the component's own sound included */
    float *amplitude;        /* as it is thought to be */
    float *weight, *length_price;
} ph_envelope;

typedef struct {
    ph_subbands residual; /* with the edit that is being tried */
    ph_subbands accepted; /* without it */
    ph_noise noise;
    ph_scale scale;      /* of components that no picture proposed */
    double carrier_time; /* when the shift of the signal's frequencies has phase 0, in seconds */
    double earliest, latest; /* the window's edges in seconds, to the signal's sample */
    double faintest;
    double strictness; /* multiplies the prices of a track and of its length */
    int stage;
    int group_edits; /* how many more the search may try */
    bool out_of_memory;

    ph_envelope envelope; /* scratch, as are these: */
    double *numbers;

    size_t count, capacity;
    ph_component **components;
} ph_mixture;

/* The arrays in `numbers`, and by how much each is longer than the bands. */
enum { PH_SCRATCH_ARRAYS = 8, PH_SCRATCH_SLACK = 8 };

/* Reads the options time_scale, range_db and denoise. `grid` gives the spacing of the picture's
 * rows, and may be NULL. Close it whatever the status. */
phast_status ph_mixture_open(phast_ctx *ctx, const ph_signal *signal, const ph_subband_spec *spec,
                             const phast_opts *opts, const phast_grid *grid, ph_mixture *mixture);
void ph_mixture_close(ph_mixture *mixture);
/* About the most that it holds. */
double ph_mixture_bytes(const ph_signal *signal, const ph_subband_spec *spec);

/* That of a picture with this time scale, in seconds, and these rows. */
ph_scale ph_mixture_scale(const ph_mixture *mixture, double time_scale, const phast_grid *grid);

/* The part of a track that lies in the window, in the mixture's units. It is left empty if that is
 * too short to fit. */
void ph_mixture_import(ph_mixture *mixture, const ph_track *from, ph_track *track);
/* Back to seconds and the signal's amplitudes, in place. */
void ph_mixture_export(const ph_mixture *mixture, ph_track *track);

static inline double *ph_scratch(const ph_mixture *mixture, int index)
{
    return mixture->numbers + (ptrdiff_t)index * (mixture->residual.length + PH_SCRATCH_SLACK);
}

/* An edit of several components at once is slow, so each pass of the search has only so many. They
 * go to the strongest, which come first. */
static inline bool ph_may_group(ph_mixture *mixture)
{
    return mixture->group_edits-- > 0;
}

/* Notes a failure to allocate, and passes `ok` on. */
static inline bool ph_allocated(ph_mixture *mixture, bool ok)
{
    mixture->out_of_memory |= !ok;
    return ok;
}

#endif
