/* The network's steps that oneDNN does slowly or not at all. */
#ifndef PH_NN_POINTWISE_H
#define PH_NN_POINTWISE_H

#include <stdbool.h>

#include "os/cpu.h"
#include "os/numbers.h"

/* Of an array [frame][row][channel]. */
typedef struct {
    size_t frames, rows, channels;
    ph_number_type type;
    float unit; /* what a stored 1 stands for */
} ph_extent;

static inline size_t ph_frame_bytes(const ph_extent *extent)
{
    return extent->rows * extent->channels * ph_number_bytes(extent->type);
}

/* `extent` is the output's. An input has its type too, except that bytes are made from floats. */
typedef struct {
    /* max(0, input * scale + shift); `table` is the scales [row][channel] and then the shifts. */
    void (*modulate)(void *output, const void *input, const ph_extent *extent, const float *table);
    /* The 2 x 2 patches of `input`, whose channels are (frame, row, channel), plus the addend. */
    void (*unfold_add)(void *output, const void *input, const ph_extent *extent, const void *addend,
                       float addend_unit, bool rectify);
    /* Patches of any side, and any count of channels. */
    void (*unfold)(float *output, const float *input, const ph_extent *extent, size_t side);
    /* Layer norm over the channels. */
    void (*normalise)(void *output, const void *input, const ph_extent *extent, const float *weight,
                      const float *bias);
    /* One frame. */
    void (*store)(void *output, const float *input, const ph_extent *extent, bool rectify);
    /* x += addend */
    void (*add)(float *x, const float *addend, size_t count);
} ph_pointwise;

extern const ph_pointwise ph_pointwise_plain, ph_pointwise_avx2, ph_pointwise_avx512;

const ph_pointwise *ph_pointwise_for(ph_cpu cpu);

#endif
