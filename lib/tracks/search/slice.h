/* A copy of a few samples of every subband, over which a component is a plain wave. */
#ifndef PH_TRACKS_SEARCH_SLICE_H
#define PH_TRACKS_SEARCH_SLICE_H

#include <complex.h>

#include "tracks/search/subbands.h"

enum { PH_SLICE_SAMPLES = 8 };

typedef struct {
    float real[PH_SLICE_SAMPLES], imaginary[PH_SLICE_SAMPLES];
} ph_slice_band;

typedef struct {
    const ph_subbands *source;
    ph_slice_band *bands; /* the caller's, one for each of the source's */
    double time;          /* of the middle */
} ph_slice;

/* A wave of amplitude 1, and its shares of the band `band` and the next. */
typedef struct {
    ph_slice_band samples;
    int band;
    float gains[2];
} ph_wave;

void ph_slice_load(ph_slice *slice, int64_t first);
/* The phase is that at the slice's middle. False if the bands do not hold the frequency. */
bool ph_wave_make(const ph_slice *slice, double phase, double frequency, ph_wave *wave);
void ph_slice_subtract(ph_slice *slice, const ph_wave *wave, double amplitude);
/* The complex amplitude of the wave in the slice. */
double complex ph_slice_hear(const ph_slice *slice, const ph_wave *wave);
/* How much of `other` is heard as `wave`. */
double complex ph_wave_overlap(const ph_wave *wave, const ph_wave *other);

#endif
