/* The U-Net's layers, planned for one strip's size. */
#ifndef PH_NN_LAYERS_H
#define PH_NN_LAYERS_H

#include <stdatomic.h>

#include "model/model.h"
#include "nn/dnn.h"
#include "nn/pointwise.h"

enum { PH_SCRATCH_BUFFERS = 3 };

/* What layers are planned with. */
typedef struct {
    ph_dnn *dnn;
    const phast_model *model;
    double first_cycles;
    size_t scratch_bytes; /* the most that a layer has asked of a scratch buffer */
    bool out_of_memory;
} ph_plan;

/* What they run with: one worker's pass over one strip. */
typedef struct {
    const ph_pointwise *pointwise;
    int worker;
    int64_t strip;
    void *scratch[PH_SCRATCH_BUFFERS];
    bool failed;
} ph_pass;

/* The last frames of one strip, kept for the next. */
typedef struct {
    char *kept;
    size_t kept_bytes, strip_bytes;
    _Atomic int64_t strips_done;
} ph_carry;

typedef struct {
    ph_extent extent;
    int stride;
    ph_primitive *squeeze, *mix, *expand; /* the harmonic stack, if it has one */
    int shifts[PH_STACK_SHIFTS];
    ph_primitive *first, *second;
    float *sft;
    ph_carry input, hidden;
} ph_block;

typedef struct {
    ph_extent extent;
    int groups; /* of rows that share their keys */
    ph_primitive *qkv, *score, *softmax, *gather, *out;
    const float *norm_weight, *norm_bias;
    float *bias; /* [head][group][query][key] */
} ph_attention;

void *ph_plan_alloc(ph_plan *plan, size_t count, size_t size);
void ph_plan_scratch(ph_plan *plan, size_t bytes);
const float *ph_plan_tensor(const ph_plan *plan, const char *layer, const char *part);
/* A convolution of `input` by a layer's weights, unless `shape` brings its own. */
ph_primitive *ph_plan_convolution(ph_plan *plan, const char *module, const char *layer,
                                  const ph_extent *input, ph_convolution shape);
void ph_pass_run(ph_pass *pass, const ph_primitive *primitive, void *input, void *output);

void ph_carry_plan(ph_plan *plan, ph_carry *carry, const ph_extent *extent, size_t frames);
void ph_carry_reset(ph_carry *carry);
/* Puts the kept frames before `strip`, keeps its last, and returns where the kept ones start. */
char *ph_carry_exchange(ph_carry *carry, const ph_pass *pass, char *strip);

enum { PH_BLOCK_DELAY = 2 }; /* frames */
void ph_block_plan(ph_plan *plan, ph_block *block, const char *name, const ph_extent *extent,
                   int stride);
void ph_block_clear(ph_block *block);
void ph_block_reset(ph_block *block);
/* Works in place, but the result starts PH_BLOCK_DELAY frames before `x`, and is returned. */
char *ph_block_run(ph_block *block, ph_pass *pass, char *x);

void ph_attention_plan(ph_plan *plan, ph_attention *attention, const ph_extent *extent);
void ph_attention_clear(ph_attention *attention);
void ph_attention_run(const ph_attention *attention, ph_pass *pass, char *x);

#endif
