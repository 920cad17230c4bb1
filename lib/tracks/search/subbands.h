/* A signal as overlapping complex bands, a few samples to a frame, where tracks are cheap to hear
 * and to subtract: each touches only the two bands nearest its frequency.
 *
 * Time here is counted in the bands' samples. Band k is centred on k * pi radians a sample, and
 * the squares of the bands' gains sum to 1, so least squares here is least squares on the signal.
 */
#ifndef PH_TRACKS_SEARCH_SUBBANDS_H
#define PH_TRACKS_SEARCH_SUBBANDS_H

#include "signal/samples.h"
#include "tracks/set/track.h"

typedef struct {
    int count;
    int64_t decimation; /* also the index of the band at half the rate, which like band 0 is real */
    int64_t length;
    double origin, rate; /* sample n is at origin + n / rate seconds */
    double gain;         /* from these amplitudes to the signal's */
    bool wide_vectors;
    float *values; /* [band][real, imaginary][sample] */
} ph_subbands;

typedef struct {
    double time_scale;
    double start, end; /* seconds; the bands cover this much of the signal */
    double highest;    /* hertz */
} ph_subband_spec;

/* Reads the options channel, time_origin and memory_limit. The signal has been checked. */
phast_status ph_subbands_create(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                const ph_subband_spec *spec, ph_subbands *bands);
void ph_subbands_free(ph_subbands *bands);

static inline float *ph_subband(const ph_subbands *bands, int band)
{
    return bands->values + 2 * band * bands->length;
}

/* Adds `sign` times a track to `count` samples from `first`, all within the bands, and returns the
 * energy that they gain. Unless `real` is NULL, it first hears them along the track's phase: a
 * component with that phase then reads as its amplitude. With a sign of 0 it only hears. */
double ph_subbands_exchange(const ph_subbands *bands, const ph_track *track, float sign,
                            int64_t first, int64_t count, float *real, float *imaginary);

#endif
