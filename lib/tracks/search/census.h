/* Which tracks are where, at evenly spaced times, so that each can find its neighbours. */
#ifndef PH_TRACKS_SEARCH_CENSUS_H
#define PH_TRACKS_SEARCH_CENSUS_H

#include "tracks/set/track.h"

typedef struct {
    float frequency, amplitude; /* the frequency is the phase's slope */
    int32_t track;
} ph_census_entry;

/* Starts zeroed. */
typedef struct {
    double step;
    int64_t steps;
    int64_t *starts; /* the entries at i * step are starts[i] up to starts[i + 1], by frequency */
    ph_census_entry *entries;
    size_t capacity;
} ph_census;

/* Of times from 0 to `length`. Tracks are `stride` bytes apart. Fails only for want of memory. */
bool ph_census_take(ph_census *census, const ph_track *tracks, size_t stride, int32_t count,
                    double step, int64_t length);
/* The entries at the step nearest to `time` within `reach` of `frequency`, and how many. */
const ph_census_entry *ph_census_near(const ph_census *census, double time, double frequency,
                                      double reach, int *count);
/* The power of those entries, but for two tracks', each weighted by ph_nearness. */
double ph_census_power(const ph_census *census, double time, double frequency, double reach,
                       const int32_t ignored[2]);
void ph_census_free(ph_census *census);

/* A bell that falls from 1 to 0 at `reach`. */
static inline double ph_nearness(double distance, double reach)
{
    const double room = 1 - distance * distance / (reach * reach);
    return room > 0 ? room * room * room : 0;
}

#endif
