/* The U-Net's sizes, and the tensors that follow from them. */
#ifndef PH_MODEL_ARCHITECTURE_H
#define PH_MODEL_ARCHITECTURE_H

#include <stdbool.h>
#include <stdint.h>

enum {
    PH_LEVELS = 3,
    PH_INPUT_CHANNELS = 16,
    PH_HEADS = 4,
    PH_ATTENTION_REACH = 8, /* rows each way, at the lowest level */
    PH_SFT_TERMS = 6,       /* cosines of the row's kernel width */
    PH_STACK_CHANNELS = 16,
    PH_STACK_SHIFTS = 12,
    PH_STACK_HIDDEN = 32,
    PH_MAX_LEVEL_CHANNELS = 256,
    PH_MAX_TENSORS = 96
};

typedef struct {
    int channels[PH_LEVELS]; /* multiples of 16 */
    bool stacks;             /* harmonic stacks, which every kind but the tonal has */
} ph_architecture;

typedef struct {
    char name[40];
    int32_t rank;
    int64_t shape[4];
    int64_t offset, count; /* in floats, among all the weights */
} ph_tensor_spec;

/* Lists the tensors, named and shaped as in the trainer. Returns how many. */
int ph_list_tensors(const ph_architecture *architecture, ph_tensor_spec specs[PH_MAX_TENSORS]);

#endif
