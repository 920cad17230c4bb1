/* Follows one component by its waveform, a slice at a time, from a seed that is only roughly right.
 * Functions that return bool fail only for want of memory, unless they are questions. */
#ifndef PH_TRACKS_SEARCH_FOLLOWER_H
#define PH_TRACKS_SEARCH_FOLLOWER_H

#include "tracks/search/kalman.h"
#include "tracks/search/mixture.h"
#include "tracks/search/slice.h"

typedef struct {
    double phase, amplitude;
    double phase_variance, amplitude_variance;
} ph_footprint;

typedef struct {
    const ph_track *seed;
    double first, step; /* the first slice's time, and the samples to the next, perhaps negative */
    ph_belief belief;
    ph_wave wave;     /* as predicted for this slice */
    double frequency; /* the same, in radians a sample */
    /* The seed's, as in the belief, but the second as a share of the power. */
    double agility, restlessness;
    double bending;       /* the mean square of the curvature, lately */
    double complex error; /* the mean, lately */
    double unexplained;   /* the power of that mean beyond the noise's, lately */
    double score, best_score;
    int64_t count, good;     /* slices followed, in all and by the best score */
    int64_t news, good_news; /* those of each in which it may know better than its seed */
    size_t capacity;
    ph_footprint *path;
} ph_follower;

/* NULL for want of memory. `direction` is 1 to go forward in time, and -1 to go back. */
ph_follower *ph_follower_create(const ph_track *seed, double time, int direction);
void ph_follower_free(ph_follower *follower);

/* Subtracts its prediction from the slice, unless it has lost its component. Says which. */
bool ph_follower_carries_on(ph_follower *follower, ph_slice *slice);
/* Corrects a group by what all the predictions left of the slice, and moves it to the next.
 * `name` is positive, and new at each call. */
bool ph_followers_advance(const ph_mixture *mixture, const ph_slice *slice,
                          ph_follower *const *members, int count, int64_t name);

/* Whether it has held on long enough, and through enough that its seed could not know. */
bool ph_follower_has_news(const ph_follower *follower);
/* Splines along the good part of its path. Free the track whatever the result. */
bool ph_follower_track(const ph_mixture *mixture, const ph_follower *follower, ph_track *track);

#endif
