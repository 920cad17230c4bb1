/* The constellation's inner loops, which work on all members at once. */
#ifndef PH_CLAWT_LANES_H
#define PH_CLAWT_LANES_H

#include <stdbool.h>

#include "clawt/wavelets.h"
#include "os/cpu.h"

typedef struct {
    float real[PH_LANES], imaginary[PH_LANES];
} ph_point;

/* One row's bins in its block's spectrum. */
typedef struct {
    int first_bin, bins;
    double centre_bin, sharpness;
    size_t offset; /* of its kernel among the stored ones, in bins */
} ph_row;

/* Some frames of a transformed row. */
typedef struct {
    const ph_point *points;
    const int32_t *places; /* of each frame among the points */
    int count;
    float scale; /* from the points to amplitudes */
    float floor; /* below this, in the points' unit, is rounding error */
} ph_row_run;

/* How logits become amplitudes. Masks below `doubt`, and amplitudes below `hush` times the level,
 * fade to nothing. */
typedef struct {
    float headroom, doubt, hush, level;
} ph_fade;

typedef struct {
    /* Fills kernel[bin][lane]. */
    void (*kernel)(const ph_wavelets *wavelets, const ph_row *row, int16_t *kernel);
    /* Multiplies `bins` complex bins by the kernel, and folds them modulo `size`. */
    void (*fold)(const float *spectrum, const int16_t *kernel, int bins, int size,
                 ph_point *points);
    /* In place, leaving the frames in bit-reversed order. turns[k] is exp(2 pi j k / size). */
    void (*inverse_fft)(ph_point *points, int size, const float *turns);
    /* Fills amplitudes[frame][lane]. */
    void (*amplitudes)(const ph_row_run *run, float *amplitudes);
    /* Fills shapes[frame][lane], the network's view of each member beside the largest, and that
     * largest amplitude. */
    void (*shapes)(const ph_row_run *run, void *shapes, bool half, float *largest);
    /* Copies PH_RUN frames of shapes to input[frame * stride], with their loudness, from `largest`
     * and the inverse of the level, in the spare lane. */
    void (*input)(const void *shapes, const float *largest, const float *inverse_level, void *input,
                  size_t stride, bool half);
    /* Turns a frame's logits into its mask, and its ceiling into its picture. */
    void (*apply_mask)(const ph_fade *fade, float *logits, float *ceiling, int rows);
} ph_lanes;

enum { PH_PREFETCHED_BINS = 48 }; /* kernels are read once a block, from main memory */
enum { PH_RUN = 32 };             /* frames are made, kept and used in runs of this many */

extern const ph_lanes ph_lanes_plain, ph_lanes_avx2, ph_lanes_avx512;

const ph_lanes *ph_lanes_for(ph_cpu cpu);

#endif
