/* The network's steps that oneDNN does slowly or not at all. Activations are
 * [frame][row][channel], in floats or, with `half`, bfloat16. */
#ifndef PH_NN_POINTWISE_H
#define PH_NN_POINTWISE_H

#include <stdbool.h>
#include <stddef.h>

#include "os/cpu.h"

typedef struct {
    size_t frames, rows, channels;
    bool half;
} ph_extent;

static inline size_t ph_frame_bytes(const ph_extent *extent)
{
    return extent->rows * extent->channels * (extent->half ? 2 : 4);
}

typedef struct {
    /* max(0, x * scale + shift), where `table` is the scales [row][channel] and then the shifts. */
    void (*modulate)(void *x, const ph_extent *extent, const float *table);
    /* sum = skip + the 2 x 2 patches of `coarse`, whose channels are (frame, row, channel). */
    void (*unfold_add)(void *sum, const void *skip, const void *coarse, const ph_extent *extent);
    /* Layer norm over the channels. */
    void (*normalise)(void *normed, const void *x, const ph_extent *extent, const float *weight,
                      const float *bias);
    void (*store)(void *to, const float *from, size_t count, bool half);
    /* x += addend */
    void (*add)(float *x, const float *addend, size_t count);
} ph_pointwise;

extern const ph_pointwise ph_pointwise_plain, ph_pointwise_avx2, ph_pointwise_avx512;

const ph_pointwise *ph_pointwise_for(ph_cpu cpu);

#endif
