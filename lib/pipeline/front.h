/* The front end: runs the bank over the samples, and keeps each band's frames until they are used.
 * Frames are counted from the first sample, and blocks sit at fixed frames, so nothing depends on
 * how the input was cut. A run is the bank's count of frames, starting at a multiple of that. */
#ifndef PH_PIPELINE_FRONT_H
#define PH_PIPELINE_FRONT_H

#include "base/pool.h"
#include "clawt/bank.h"
#include "pipeline/level.h"
#include "pipeline/ring.h"

enum { PH_MAX_ROUND = 16 }; /* runs that are worked on together */

/* What it makes of the constellation. */
typedef struct {
    int features;        /* their version, or 0 for the members' amplitudes */
    ph_number_type type; /* of the network's input */
    int delay;           /* frames by which the largest member is read late */
    int history;         /* and that a run of the network looks back */
    int round;           /* runs */
} ph_front_spec;

/* A cell is one row's run: its largest member, and then what the spec calls for. */
typedef struct {
    int64_t made;       /* the frame at which the next block's yield begins */
    int capacity;       /* runs */
    char *cells;        /* [run][row] */
    int64_t sound_from; /* the sample of its last block at which any silence ends */
} ph_band_store;

typedef struct {
    ph_bank bank;
    ph_ring ring;
    ph_front_spec spec;
    size_t cell_bytes;
    ph_band_store stores[PH_MAX_BANDS];
    float *widths; /* each row's isotropic kernel's, in pixels */
    ph_level level;
} ph_front;

static inline int ph_run_length(const ph_front *front)
{
    return front->bank.spec.run;
}

/* Those of a run's frames that are made. */
static inline int ph_run_frames(const ph_front *front)
{
    return ph_run_length(front) / front->bank.spec.frame_step;
}

/* The cell of a band's first row, in the run that holds `frame`. */
static inline char *ph_first_cell(const ph_front *front, int b, int64_t frame)
{
    const ph_band_store *store = &front->stores[b];
    const size_t run = (size_t)((frame - PH_FIRST_FRAME) / ph_run_length(front) % store->capacity);
    return store->cells + run * (size_t)front->bank.bands[b].rows * front->cell_bytes;
}

static inline void *ph_after_largest(const ph_front *front, const char *cell)
{
    return (float *)cell + ph_kept_frames((size_t)ph_run_frames(front));
}

/* Plans it, and returns about how many bytes ph_front_allocate will take. */
double ph_front_plan(ph_front *front, const ph_bank_spec *bank, const ph_front_spec *spec);
phast_status ph_front_allocate(phast_ctx *ctx, ph_front *front);
void ph_front_clear(ph_front *front);
/* Starts again. The first run to be asked for will be at `frame`. */
void ph_front_reset(ph_front *front, int64_t frame);
/* How many frames of input must follow a run's start before it can be ready. */
int ph_front_latency(const ph_front *front);

/* Makes up to `runs` runs ready from `frame`, at most a round, and returns how many are. */
int ph_front_advance(ph_front *front, ph_pool *pool, int64_t frame, int runs);

/* These, in cells.c, read a run that is ready, on any thread. */
/* amplitudes[frame][row][member] */
void ph_front_amplitudes(const ph_front *front, int64_t frame, float *amplitudes);
/* input[frame][row][channel], of the frames and rows that the bank makes. */
void ph_front_input(const ph_front *front, int64_t frame, void *input);
/* largest[frame][row], for a run's count of frames from any up to the spec's delay earlier. It has
 * every frame and row, in straight lines between those that the bank makes; with a step in frames,
 * it needs room for one frame more, and `frame` is one that is made. */
void ph_front_largest(const ph_front *front, int64_t frame, float *largest);
/* Whether it makes only every fourth frame or fewer, for a network that looks two of them ahead. */
bool ph_front_is_coarse(const ph_front *front);

#endif
