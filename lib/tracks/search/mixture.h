/* A signal as tracks and what is left of it, while the tracks are refined. Times are the subbands'
 * samples and frequencies are radians a sample. A span starts and ends half-way between samples.
 * Functions that return bool fail only for want of memory. */
#ifndef PH_TRACKS_SEARCH_MIXTURE_H
#define PH_TRACKS_SEARCH_MIXTURE_H

#include "base/pool.h"
#include "tracks/search/census.h"
#include "tracks/search/survey.h"

typedef struct {
    ph_track model;  /* empty once the part has been dropped */
    ph_spline guide; /* the phase that it was found along, or empty */
    /* If it is a multiple of a guide, whose shape it then keeps unless the signal says otherwise:
     * the samples in a beat with the next multiple. Or else 0. */
    double period;
    bool subtracted; /* from the bands */
    bool settled;    /* another fit would change little */
    int32_t source;  /* for the caller */
} ph_part;

typedef struct {
    phast_ctx *ctx;
    ph_subbands bands; /* the residual */
    ph_survey survey;
    ph_census census;
    ph_pool *pool;
    double frame;            /* samples in the time scale */
    int stride;              /* samples between the points that splines are fitted to */
    double start, end;       /* what a part may span */
    double earliest, latest; /* the same in seconds, to the signal's sample */
    double lowest, highest;  /* the band in which parts may be added or extended */
    double faintest;         /* a share of the loudness that counts as noise when judging a part */
    double strictness;       /* multiplies the evidence that a part needs */
    int32_t count;
    size_t capacity;
    ph_part *parts;
} ph_mixture;

/* The options are resolved: time_scale, fmin and fmax are numbers. The bands reach `highest` Hz.
 * Close it whatever the status. */
phast_status ph_mixture_open(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                             double highest, ph_mixture *mixture);
void ph_mixture_close(ph_mixture *mixture);

/* Into the mixture's units, as a new track. It is left empty if too little of it is heard. */
bool ph_mixture_import(const ph_mixture *mixture, const ph_track *from, ph_track *track);
/* Back to seconds and the signal's amplitudes, in place. */
void ph_mixture_export(const ph_mixture *mixture, ph_track *track);

/* Takes the track as a part that is not yet subtracted, with its phase as the guide. */
bool ph_mixture_add(ph_mixture *mixture, ph_track *track, int32_t source);
void ph_part_free(ph_part *part);
/* Subtracts a new part as it stands, which then needs no guide. */
void ph_mixture_subtract(ph_mixture *mixture, ph_part *part);
/* Gives a part's sound back to the residual, and empties it. */
void ph_mixture_drop(ph_mixture *mixture, ph_part *part);
/* Removes the empty parts, which renumbers the rest. */
void ph_mixture_compact(ph_mixture *mixture);
/* Does that, and notes where the rest are. */
bool ph_mixture_take_census(ph_mixture *mixture);

typedef struct {
    double key;
    int32_t part;
} ph_rank;

/* By rising key, and by part where keys are equal, so that the order is the same everywhere. */
void ph_sort_ranks(ph_rank *ranks, int32_t count);

/* Adds `sign` times the samples of a track between two times, and returns the energy gained. */
double ph_mixture_exchange(const ph_mixture *mixture, const ph_track *track, float sign,
                           double from, double to);
/* A copy of a track between two times. */
bool ph_track_cut(const ph_track *from, double start, double end, ph_track *track);

static inline bool ph_part_is_empty(const ph_part *part)
{
    return !part->model.phase.knots;
}

/* The width of the isotropic wavelet, in samples, but no less than the picture can show. Its
 * reciprocal is how close in frequency two parts must be to be confused. */
static inline double ph_mixture_width(const ph_mixture *mixture, double frequency)
{
    const double cycles = frequency * mixture->frame * (0.5 / M_PI);
    return mixture->frame * 4.69 / sqrt(cycles < 0.01 ? 0.01 : cycles > 3 ? 3 : cycles);
}

/* The noise against which a part is judged. */
static inline double ph_mixture_noise(const ph_mixture *mixture, double time, double frequency)
{
    return ph_survey_noise(&mixture->survey, time, frequency) +
           mixture->faintest * ph_survey_loudness(&mixture->survey, time);
}

#endif
