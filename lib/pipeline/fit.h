/* The option `fit`: the band and the time scale that suit a signal. */
#ifndef PH_PIPELINE_FIT_H
#define PH_PIPELINE_FIT_H

#include "pipeline/layout.h"
#include "signal/scales.h"

/* Resolves the band and the resolution in `opts`, round what is given there. It stays with the
 * default grid unless the signal plainly needs another. If `scales` is not NULL, it gets what was
 * measured, or NULL, for ph_free. */
phast_status ph_fit_grid(phast_ctx *ctx, const ph_signal *signal, phast_opts *opts,
                         ph_scales **scales);

/* A part of the spectrum that stands apart, on logarithmic rows. */
typedef struct {
    double low, high;  /* hertz */
    double time_scale; /* that shows it most compactly */
    double gain;       /* its cost at the present scale, over its cost at that one */
    double power;      /* of what stands in it */
    double median;     /* the frequency that halves that */
} ph_region;

enum { PH_MAX_REGIONS = 4 };
/* Fills in the strongest, with time scales of at most `longest`, and returns how many. */
int ph_find_regions(const ph_scales *scales, double time_scale, double longest,
                    ph_region regions[PH_MAX_REGIONS]);

/* The tonal model knows rows within these cycles a frame. */
#define PH_FIT_FEWEST_CYCLES 0.0105
#define PH_FIT_MOST_CYCLES 68.0

#endif
