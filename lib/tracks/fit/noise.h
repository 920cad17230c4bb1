/* The noise that the cost divides by, over time and frequency. Noise is measured as the variance
 * of one sample, were it as dense everywhere as it is here. Powers are squared amplitudes. */
#ifndef PH_TRACKS_FIT_NOISE_H
#define PH_TRACKS_FIT_NOISE_H

#include <math.h>

#include "tracks/fit/spectra.h"

typedef struct {
    ph_spectra spectra;
    int hop, columns, rows;
    bool hides_lines; /* the residual may hold some that no component follows yet */
    float least;      /* about where single precision ends */
    float *floor;     /* [column][row]: the noise over the steady noise, in cells of several bins */
    float *loudness;  /* [column]: the whole signal's power */
    float *nearby;    /* [column][bin]: the signal's power in and around each bin */
    float *weights;   /* [column][bin]: 2 over the noise */
    float *known;     /* [bin]: the steady noise of the signal that this is a burst of, or 0 */
    float *steady;    /* [bin]: the residual's steady noise, and then scratch */
} ph_noise;

typedef struct {
    float weight, nearby;
} ph_noise_level;

/* Call it while the bands still hold the whole signal. `frame` is their samples in the time scale.
 * Close it whatever the status. */
phast_status ph_noise_open(phast_ctx *ctx, const ph_subbands *bands, double frame, ph_noise *noise);
void ph_noise_close(ph_noise *noise);
/* The noise becomes the floor of this residual, plus these shares of the power nearby and of the
 * whole signal's. */
void ph_noise_measure(ph_noise *noise, const ph_subbands *residual, double tolerance,
                      double faintest);

/* In the bands' units. */
static inline ph_noise_level ph_noise_at(const ph_noise *noise, int sample, float frequency)
{
    const int bins = noise->spectra.bins;
    const float place = frequency * (float)(0.5 / M_PI) * (float)noise->spectra.size + 0.5F -
                        (float)noise->spectra.first_bin;
    const int bin = place > 0 ? place < (float)bins ? (int)place : bins - 1 : 0;
    const float column = (float)sample / (float)noise->hop;
    const float share = column - (float)(int)column;
    const ptrdiff_t at = (ptrdiff_t)column * bins + bin;
    return (ph_noise_level){
        noise->weights[at] + share * (noise->weights[at + bins] - noise->weights[at]),
        noise->nearby[at] + share * (noise->nearby[at + bins] - noise->nearby[at])};
}

#endif
