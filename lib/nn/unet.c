#include "nn/unet.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "nn/layers.h"

enum {
    TOP,
    MIDDLE,
    BOTTOM,
    WINDOW_CARRY = 2, /* frames, for the stem and the head */
    /* A skip waits for the way down and up again: these many frames of its own level. */
    MIDDLE_SKIP = 2 * PH_BLOCK_DELAY,
    TOP_SKIP = 2 * (PH_BLOCK_DELAY + MIDDLE_SKIP + PH_BLOCK_DELAY),
    /* Every carry moves a strip's start back, and this leaves room for all of a level's. */
    ROOM_BEFORE = TOP_SKIP + 2 * PH_BLOCK_DELAY + WINDOW_CARRY,
    PATCH = 4, /* pixels of the level above, for each of this one */
    HEAD_SIDE = 4,
    HEAD_OUTPUTS = PATCH * PATCH
};

_Static_assert(PH_UNET_DELAY == 1 + 2 * (TOP_SKIP + 2 * PH_BLOCK_DELAY + 1), "the layers' delays");

struct ph_unet {
    ph_dnn *dnn;
    const ph_pointwise *pointwise;
    ph_extent input, levels[PH_LEVELS];
    ph_primitive *stem, *down[BOTTOM], *up[BOTTOM], *head;
    ph_block encode[PH_LEVELS], decode[BOTTOM];
    ph_attention attention;
    ph_carry before_stem, skips[BOTTOM], before_head;
    /* Each worker's memory, and the places in it. */
    char *memory;
    size_t worker_bytes, input_at, level_at[PH_LEVELS], scratch_at[PH_SCRATCH_BUFFERS];
};

bool ph_unet_has_bf16(void)
{
    return ph_dnn_has_bf16();
}

/* The head is 3 x 3 with four outputs, which would leave most of a vector idle. So it runs as 4 x 4
 * at a stride of 2, for four places at once, and its outputs are a 4 x 4 patch of logits. */
static void plan_head(ph_plan *plan, ph_unet *net)
{
    const ph_extent *top = &net->levels[TOP];
    const size_t channels = top->channels, taps = (size_t)HEAD_SIDE * HEAD_SIDE;
    const float *narrow = ph_plan_tensor(plan, "head", "weight");
    float *weights = ph_plan_alloc(plan, HEAD_OUTPUTS * channels, taps * sizeof *weights);
    float bias[HEAD_OUTPUTS];
    for (size_t output = 0; weights && output < HEAD_OUTPUTS; output++) {
        const size_t frame = output / HEAD_SIDE, row = output % HEAD_SIDE;
        const size_t own = frame % 2 * 2 + row % 2, corner = frame / 2 * HEAD_SIDE + row / 2;
        bias[output] = ph_plan_tensor(plan, "head", "bias")[own];
        for (size_t channel = 0; channel < channels; channel++)
            for (size_t tap = 0; tap < 9; tap++)
                weights[(output * channels + channel) * taps + corner + tap / 3 * HEAD_SIDE +
                        tap % 3] = narrow[(own * channels + channel) * 9 + tap];
    }
    const ph_convolution head = {
        .side = HEAD_SIDE, .stride = 2, .outputs = HEAD_OUTPUTS, .weights = weights, .bias = bias};
    if (weights)
        net->head = ph_plan_convolution(plan, "", "head", top, head);
    ph_free(weights);
    ph_plan_scratch(plan, top->frames * top->rows * PATCH * sizeof(float));
}

static void plan_layers(ph_plan *plan, ph_unet *net)
{
    static const char *const names[][4] = {{"encode0", "down0", "up0", "decode0"},
                                           {"encode1", "down1", "up1", "decode1"}};
    const ph_extent *levels = net->levels;
    const bool half = net->input.half;
    ph_convolution down = {.side = 4, .stride = 2, .relu = true, .half_output = half};
    down.outputs = (int)levels[TOP].channels;
    net->stem = ph_plan_convolution(plan, "", "stem", &net->input, down);
    ph_carry_plan(plan, &net->before_stem, &net->input, WINDOW_CARRY);
    for (int level = TOP; level < BOTTOM; level++) {
        const ph_convolution up = {
            .side = 1, .outputs = PATCH * (int)levels[level].channels, .half_output = half};
        down.side = 2;
        down.outputs = (int)levels[level + 1].channels;
        ph_block_plan(plan, &net->encode[level], names[level][0], &levels[level], 2 << level);
        net->down[level] = ph_plan_convolution(plan, "", names[level][1], &levels[level], down);
        net->up[level] = ph_plan_convolution(plan, "", names[level][2], &levels[level + 1], up);
        ph_block_plan(plan, &net->decode[level], names[level][3], &levels[level], 2 << level);
        ph_carry_plan(plan, &net->skips[level], &levels[level], level ? MIDDLE_SKIP : TOP_SKIP);
    }
    ph_block_plan(plan, &net->encode[BOTTOM], "bottom", &levels[BOTTOM], 2 << BOTTOM);
    ph_attention_plan(plan, &net->attention, &levels[BOTTOM]);
    plan_head(plan, net);
    ph_carry_plan(plan, &net->before_head, &levels[TOP], WINDOW_CARRY);
}

/* Sets a buffer aside in each worker's memory, and returns the place `before` bytes into it. */
static size_t set_aside(ph_unet *net, size_t before, size_t after)
{
    const size_t place = (net->worker_bytes + before + 63) / 64 * 64;
    net->worker_bytes = (place + after + 63) / 64 * 64;
    return place;
}

static void plan_memory(ph_plan *plan, ph_unet *net, int workers)
{
    const size_t input_frame = ph_frame_bytes(&net->input);
    net->input_at = set_aside(net, WINDOW_CARRY * input_frame, net->input.frames * input_frame);
    for (int level = TOP; level < PH_LEVELS; level++) {
        const size_t frame = ph_frame_bytes(&net->levels[level]);
        net->level_at[level] =
            set_aside(net, ROOM_BEFORE * frame, net->levels[level].frames * frame);
    }
    for (int i = 0; i < PH_SCRATCH_BUFFERS; i++)
        net->scratch_at[i] = set_aside(net, 0, plan->scratch_bytes);
    net->memory = ph_plan_alloc(plan, (size_t)workers, net->worker_bytes);
}

phast_status ph_unet_create(phast_ctx *ctx, const phast_model *model, const ph_unet_spec *spec,
                            ph_unet **network)
{
    ph_unet *net = *network = ph_alloc(1, sizeof *net);
    if (!net)
        return PH_NO_MEMORY(ctx);
    const phast_status status = ph_dnn_create(ctx, spec->workers, &net->dnn);
    if (status)
        return status;
    net->pointwise = ph_pointwise_for(spec->cpu);
    net->input =
        (ph_extent){(size_t)spec->frames, (size_t)spec->rows, PH_INPUT_CHANNELS, spec->half};
    for (int level = TOP; level < PH_LEVELS; level++)
        net->levels[level] =
            (ph_extent){net->input.frames >> (level + 1), net->input.rows >> (level + 1),
                        (size_t)model->architecture.channels[level], spec->half};
    ph_plan plan = {.dnn = net->dnn, .model = model, .first_cycles = spec->first_cycles};
    const int host_threads = ph_dnn_enter(net->dnn);
    plan_layers(&plan, net);
    ph_dnn_leave(net->dnn, host_threads);
    plan_memory(&plan, net, spec->workers);
    return plan.out_of_memory ? PH_NO_MEMORY(ctx) : ph_dnn_finish(ctx, net->dnn);
}

void ph_unet_free(ph_unet *network)
{
    if (!network)
        return;
    for (int level = TOP; level < BOTTOM; level++) {
        ph_block_clear(&network->encode[level]);
        ph_block_clear(&network->decode[level]);
        ph_free(network->skips[level].kept);
    }
    ph_block_clear(&network->encode[BOTTOM]);
    ph_attention_clear(&network->attention);
    ph_free(network->before_stem.kept);
    ph_free(network->before_head.kept);
    ph_free(network->memory);
    ph_dnn_free(network->dnn);
    ph_free(network);
}

void ph_unet_reset(ph_unet *network)
{
    for (int level = TOP; level < BOTTOM; level++) {
        ph_block_reset(&network->encode[level]);
        ph_block_reset(&network->decode[level]);
        ph_carry_reset(&network->skips[level]);
    }
    ph_block_reset(&network->encode[BOTTOM]);
    ph_carry_reset(&network->before_stem);
    ph_carry_reset(&network->before_head);
}

void *ph_unet_input(ph_unet *network, int worker)
{
    return network->memory + (size_t)worker * network->worker_bytes + network->input_at;
}

static void unfold_logits(const ph_extent *top, const float *patches, float *logits)
{
    const size_t rows = 2 * top->rows;
    for (size_t frame = 0; frame < 2 * top->frames; frame += HEAD_SIDE)
        for (size_t row = 0; row < rows; row += HEAD_SIDE)
            for (size_t i = 0; i < HEAD_SIDE; i++, patches += HEAD_SIDE)
                memcpy(logits + (frame + i) * rows + row, patches, HEAD_SIDE * sizeof *logits);
}

bool ph_unet_run(ph_unet *network, int worker, int64_t strip, float *logits)
{
    char *memory = network->memory + (size_t)worker * network->worker_bytes, *x[PH_LEVELS];
    ph_pass pass = {.pointwise = network->pointwise, .worker = worker, .strip = strip};
    for (int i = 0; i < PH_SCRATCH_BUFFERS; i++)
        pass.scratch[i] = memory + network->scratch_at[i];
    const int host_threads = ph_dnn_enter(network->dnn);
    char *above = ph_carry_exchange(&network->before_stem, &pass, memory + network->input_at);
    for (int level = TOP; level < PH_LEVELS; level++) {
        char *fresh = memory + network->level_at[level];
        ph_pass_run(&pass, level ? network->down[level - 1] : network->stem, above, fresh);
        above = x[level] = ph_block_run(&network->encode[level], &pass, fresh);
    }
    ph_attention_run(&network->attention, &pass, x[BOTTOM]);
    for (int level = MIDDLE; level >= TOP; level--) {
        char *skip = ph_carry_exchange(&network->skips[level], &pass, x[level]);
        ph_pass_run(&pass, network->up[level], x[level + 1], pass.scratch[0]);
        pass.pointwise->unfold_add(skip, skip, pass.scratch[0], &network->levels[level]);
        x[level] = ph_block_run(&network->decode[level], &pass, skip);
    }
    ph_pass_run(&pass, network->head, ph_carry_exchange(&network->before_head, &pass, x[TOP]),
                pass.scratch[0]);
    ph_dnn_leave(network->dnn, host_threads);
    unfold_logits(&network->levels[TOP], pass.scratch[0], logits);
    return !pass.failed;
}

const char *ph_unet_implementation(const ph_unet *network, int index, bool *convolution)
{
    return ph_dnn_implementation(network->dnn, index, convolution);
}
