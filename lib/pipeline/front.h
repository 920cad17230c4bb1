/* The front end: runs the bank over the samples, and keeps each band's frames until they are used.
 * Frames are counted from the first sample, and blocks sit at fixed frames, so nothing depends on
 * how the input was cut. A run is PH_RUN frames, starting at a multiple of that. */
#ifndef PH_PIPELINE_FRONT_H
#define PH_PIPELINE_FRONT_H

#include "base/pool.h"
#include "clawt/bank.h"
#include "pipeline/ring.h"

enum {
    PH_FIRST_FRAME = -2 * PH_RUN, /* the network looks this far before the signal */
    PH_MAX_ROUND = 16,            /* runs that are worked on together */
    PH_LEVEL_RUNS = 64            /* peaks that are remembered */
};

typedef enum { PH_KEEP_AMPLITUDES, PH_KEEP_SHAPES, PH_KEEP_HALF_SHAPES } ph_keep;

typedef struct {
    int64_t made; /* the frame at which the next block's yield begins */
    int capacity; /* frames */
    void *pixels; /* [row][frame][lane] */
    float *largest;
} ph_band_store;

typedef struct {
    ph_bank bank;
    ph_ring ring;
    ph_keep keep;
    int round; /* runs */
    ph_band_store stores[PH_MAX_BANDS];
    int64_t peaks_end; /* frame */
    float peaks[PH_LEVEL_RUNS];
} ph_front;

/* Plans it, and returns about how many bytes ph_front_allocate will take. */
double ph_front_plan(ph_front *front, const ph_bank_spec *spec, ph_keep keep, int round);
phast_status ph_front_allocate(phast_ctx *ctx, ph_front *front);
void ph_front_clear(ph_front *front);
/* Starts again. The first run to be asked for will be at `frame`. */
void ph_front_reset(ph_front *front, int64_t frame);
/* How many frames of input must follow a run's start before it can be ready. */
int ph_front_latency(const ph_front *front);

/* Makes up to `runs` runs ready from `frame`, at most a round, and returns how many are. */
int ph_front_advance(ph_front *front, ph_pool *pool, int64_t frame, int runs);

/* These read a run that is ready, on any thread. */
/* amplitudes[frame][row][member] */
void ph_front_amplitudes(const ph_front *front, int64_t frame, float *amplitudes);
/* input[frame][row][lane] */
void ph_front_input(const ph_front *front, int64_t frame, void *input);
/* largest[frame][row] and levels[frame], for PH_RUN frames from any up to two runs earlier. */
void ph_front_largest(const ph_front *front, int64_t frame, float *largest);
void ph_front_levels(const ph_front *front, int64_t frame, float levels[PH_RUN]);

#endif
