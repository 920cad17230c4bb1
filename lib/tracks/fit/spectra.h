/* Short spectra of the subbands, joined into one across the band that passes. */
#ifndef PH_TRACKS_FIT_SPECTRA_H
#define PH_TRACKS_FIT_SPECTRA_H

#include "fft/fft.h"
#include "tracks/fit/subbands.h"

/* A steady component of amplitude 1 has a power of `size` over this at its peak. */
#define PH_SPECTRUM_BANDWIDTH 1.5F

typedef struct {
    int size;            /* of the window, a power of two */
    int first_bin, bins; /* bin k is at 2 pi k / size radians a sample */
    ph_fft *fft;
    float *window, *gains, *input, *output;
    float *powers; /* white noise reads as its variance */
} ph_spectra;

/* Close it whatever the status. */
phast_status ph_spectra_open(phast_ctx *ctx, const ph_subbands *bands, int size,
                             ph_spectra *spectra);
void ph_spectra_close(ph_spectra *spectra);
/* Sets `powers` for the window from the sample `first`. Samples outside the bands are 0. */
void ph_take_spectrum(const ph_spectra *spectra, const ph_subbands *bands, int first);

#endif
