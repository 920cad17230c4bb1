/* The map from an input's time to a stretched output's, in samples. */
#ifndef PH_PLAYBACK_WARP_H
#define PH_PLAYBACK_WARP_H

#include <stdbool.h>
#include <stdint.h>

/* The input from `from` to `to` is heard from `at` on, and takes `stretch` times as long. */
typedef struct {
    double from, to, at, stretch;
} ph_segment;

/* Segments that follow each other without a gap. Those of odd index hold an attack, and keep their
 * length. The first and the last carry on beyond the signal. */
typedef struct {
    int64_t count;
    ph_segment *segments;
} ph_warp;

static inline double ph_segment_map(const ph_segment *segment, double input)
{
    return segment->at + (input - segment->from) * segment->stretch;
}

/* Samples in about 1.5 ms of audio. Playback's windows are multiples of it. It is bounded, so that
 * slow and fast signals get windows of a like number of samples. */
int ph_playback_step(double rate);

/* Moves each of the increasing `attacks` to `stretch` times its place. For ph_free of `segments`;
 * false for want of memory. */
bool ph_warp_create(const int64_t *attacks, int64_t count, int step, int64_t length, double stretch,
                    ph_warp *warp);
/* The segment that holds this input time, or the nearest. */
int64_t ph_warp_find(const ph_warp *warp, double input);

#endif
