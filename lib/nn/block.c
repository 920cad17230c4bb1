/* The residual block, with its scale and shift per row and its harmonic stack. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "nn/layers.h"

/* The span of frequency times time scale that the SFT's cosines cover. */
#define SFT_FEWEST_CYCLES 0.005
#define SFT_MOST_CYCLES 100.0
#define ROWS_PER_OCTAVE 96.0

static void fill_sft(ph_block *block, const float *weights, double first_cycles)
{
    const size_t rows = block->extent.rows, channels = block->extent.channels;
    for (size_t row = 0; row < rows; row++) {
        const double middle = ((double)row + 0.5) * block->stride - 0.5;
        const double octaves = log2(first_cycles / SFT_FEWEST_CYCLES) + middle / ROWS_PER_OCTAVE;
        const double place = fmin(1, fmax(0, octaves / log2(SFT_MOST_CYCLES / SFT_FEWEST_CYCLES)));
        float *scales = block->sft + row * channels, *shifts = scales + rows * channels;
        for (size_t c = 0; c < channels; c++)
            scales[c] = 1;
        for (size_t term = 0; term < PH_SFT_TERMS; term++) {
            const float cosine = (float)cos(M_PI * place * (double)term);
            for (size_t c = 0; c < channels; c++) {
                scales[c] += cosine * weights[2 * term * channels + c];
                shifts[c] += cosine * weights[(2 * term + 1) * channels + c];
            }
        }
    }
}

static ph_extent with_channels(const ph_block *block, size_t channels)
{
    ph_extent extent = block->extent;
    extent.channels = channels;
    return extent;
}

static void plan_stack(ph_plan *plan, ph_block *block, const char *name)
{
    static const double ratios[PH_STACK_SHIFTS] = {1 / 4.0, 1 / 3.0, 1 / 2.0, 2 / 3.0, 1, 1.5,
                                                   2,       3,       4,       5,       6, 7};
    const ph_extent stacked = with_channels(block, (size_t)PH_STACK_SHIFTS * PH_STACK_CHANNELS);
    const ph_extent hidden = with_channels(block, PH_STACK_HIDDEN);
    ph_convolution shape = {.side = 1, .outputs = PH_STACK_CHANNELS, .half_output = hidden.half};
    for (int i = 0; i < PH_STACK_SHIFTS; i++)
        block->shifts[i] = (int)lround(ROWS_PER_OCTAVE / block->stride * log2(ratios[i]));
    block->squeeze = ph_plan_convolution(plan, name, "squeeze", &block->extent, shape);
    /* The stack is the widest thing in the network, so it is made a frame at a time. */
    ph_extent frame = stacked;
    frame.frames = 1;
    shape.outputs = PH_STACK_HIDDEN;
    shape.relu = true;
    block->mix = ph_plan_convolution(plan, name, "mix", &frame, shape);
    shape.outputs = (int)block->extent.channels;
    shape.relu = false;
    shape.add = true;
    block->expand = ph_plan_convolution(plan, name, "expand", &hidden, shape);
    ph_plan_scratch(plan, ph_frame_bytes(&stacked));
    ph_plan_scratch(plan, hidden.frames * ph_frame_bytes(&hidden));
}

void ph_block_plan(ph_plan *plan, ph_block *block, const char *name, const ph_extent *extent,
                   int stride)
{
    block->extent = *extent;
    block->stride = stride;
    if (ph_plan_tensor(plan, name, "mix.weight"))
        plan_stack(plan, block, name);
    ph_convolution shape = {
        .side = 3, .outputs = (int)extent->channels, .half_output = extent->half};
    block->first = ph_plan_convolution(plan, name, "first", extent, shape);
    shape.add = shape.relu = true;
    block->second = ph_plan_convolution(plan, name, "second", extent, shape);
    block->sft = ph_plan_alloc(plan, 2 * extent->rows * extent->channels, sizeof *block->sft);
    if (block->sft)
        fill_sft(block, ph_plan_tensor(plan, name, "sft"), plan->first_cycles);
    ph_carry_plan(plan, &block->input, extent, PH_BLOCK_DELAY);
    ph_carry_plan(plan, &block->hidden, extent, PH_BLOCK_DELAY);
    ph_plan_scratch(plan, (extent->frames + PH_BLOCK_DELAY) * ph_frame_bytes(extent));
}

void ph_block_clear(ph_block *block)
{
    ph_free(block->sft);
    ph_free(block->input.kept);
    ph_free(block->hidden.kept);
}

void ph_block_reset(ph_block *block)
{
    ph_carry_reset(&block->input);
    ph_carry_reset(&block->hidden);
}

/* Inlined for each size of pixel, which makes each copy a move or two. */
static inline void stack_frame(const ph_block *block, const char *squeezed, char *stacked,
                               size_t pixel)
{
    const size_t rows = block->extent.rows;
    for (size_t row = 0; row < rows; row++) {
        for (int i = 0; i < PH_STACK_SHIFTS; i++, stacked += pixel) {
            const size_t from = row + (size_t)block->shifts[i]; /* wraps if it is below 0 */
            if (from < rows)
                memcpy(stacked, squeezed + from * pixel, pixel);
            else
                memset(stacked, 0, pixel);
        }
    }
}

static void add_harmonics(const ph_block *block, ph_pass *pass, char *x)
{
    const ph_extent narrow = with_channels(block, PH_STACK_CHANNELS);
    const ph_extent wide = with_channels(block, PH_STACK_HIDDEN);
    char *squeezed = pass->scratch[0], *stacked = pass->scratch[1], *hidden = pass->scratch[2];
    ph_pass_run(pass, block->squeeze, x, squeezed);
    for (size_t frame = 0; frame < narrow.frames; frame++, squeezed += ph_frame_bytes(&narrow)) {
        if (narrow.half)
            stack_frame(block, squeezed, stacked, PH_STACK_CHANNELS * sizeof(int16_t));
        else
            stack_frame(block, squeezed, stacked, PH_STACK_CHANNELS * sizeof(float));
        ph_pass_run(pass, block->mix, stacked, hidden + frame * ph_frame_bytes(&wide));
    }
    ph_pass_run(pass, block->expand, hidden, x);
}

char *ph_block_run(ph_block *block, ph_pass *pass, char *x)
{
    if (block->mix)
        add_harmonics(block, pass, x);
    char *hidden = (char *)pass->scratch[0] + block->hidden.kept_bytes;
    char *delayed = ph_carry_exchange(&block->input, pass, x);
    ph_pass_run(pass, block->first, delayed, hidden);
    pass->pointwise->modulate(hidden, &block->extent, block->sft);
    ph_pass_run(pass, block->second, ph_carry_exchange(&block->hidden, pass, hidden), delayed);
    return delayed;
}
