/* What the residual holds along one track, at about a point a frame. */
#ifndef PH_TRACKS_SEARCH_HEARING_H
#define PH_TRACKS_SEARCH_HEARING_H

#include "tracks/search/mixture.h"

enum { PH_HEARING_SPARES = 4 };

typedef struct {
    int64_t count;
    double first, step;
    double *phase, *frequency, *amplitude; /* the track's own */
    double *real, *imaginary;              /* the residual, turned back by that phase */
    double *samples;                       /* how many each point stands for */
    double *noise;                         /* as ph_mixture_noise gives it */
    double *spares[PH_HEARING_SPARES];     /* for the caller */
    double energy;                         /* that the residual gained */
} ph_hearing;

/* Hears the residual, and then adds `sign` times the track to it. Free it whatever the result.
 * Fails only for want of memory. */
bool ph_hear(const ph_mixture *mixture, const ph_track *track, float sign, ph_hearing *hearing);
void ph_hearing_free(ph_hearing *hearing);

static inline double ph_hearing_time(const ph_hearing *hearing, int64_t point)
{
    return hearing->first + (double)point * hearing->step;
}

/* The chi-square by which a subtracted track lowers the residual at a point. */
static inline double ph_hearing_gain(const ph_hearing *hearing, int64_t point)
{
    const double amplitude = hearing->amplitude[point];
    return 2 * hearing->samples[point] * amplitude * (amplitude + 2 * hearing->real[point]) /
           hearing->noise[point];
}

/* Smooths the residual as widely as its `weights`, one over each point's variance, say is best,
 * but over no less than `narrowest` points. Gives the unwrapped angle of that envelope and its
 * size. Fails only for want of memory. */
bool ph_hearing_envelope(const ph_hearing *hearing, const double *weights, double narrowest,
                         double *angles, double *sizes);

#endif
