/* What all layers share. */
#include "nn/layers.h"

#include <sched.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

void *ph_plan_alloc(ph_plan *plan, size_t count, size_t size)
{
    void *memory = ph_alloc(count, size);
    plan->out_of_memory |= !memory;
    return memory;
}

void ph_plan_scratch(ph_plan *plan, size_t bytes)
{
    plan->scratch_bytes = bytes > plan->scratch_bytes ? bytes : plan->scratch_bytes;
}

const float *ph_plan_tensor(const ph_plan *plan, const char *layer, const char *part)
{
    char name[64];
    (void)snprintf(name, sizeof name, "%s.%s", layer, part);
    return ph_model_tensor(plan->model, name);
}

ph_primitive *ph_plan_convolution(ph_plan *plan, const char *module, const char *layer,
                                  const ph_extent *input, ph_convolution shape)
{
    char name[32];
    (void)snprintf(name, sizeof name, "%s%s%s", module, *module ? "." : "", layer);
    if (!shape.weights) {
        shape.weights = ph_plan_tensor(plan, name, "weight");
        shape.bias = ph_plan_tensor(plan, name, "bias");
    }
    shape.stride = shape.stride ? shape.stride : 1;
    shape.frames = (int)input->frames + shape.side - shape.stride; /* with the carried ones */
    shape.rows = (int)input->rows;
    shape.inputs = (int)input->channels;
    shape.half = input->half;
    return ph_dnn_convolution(plan->dnn, &shape);
}

/* A failure must not stop the pass, or the strips that follow would wait for ever. */
void ph_pass_run(ph_pass *pass, const ph_primitive *primitive, void *input, void *output)
{
    pass->failed |= !ph_dnn_run(primitive, pass->worker, input, NULL, output);
}

void ph_carry_plan(ph_plan *plan, ph_carry *carry, const ph_extent *extent, size_t frames)
{
    carry->kept_bytes = frames * ph_frame_bytes(extent);
    carry->strip_bytes = extent->frames * ph_frame_bytes(extent);
    carry->kept = ph_plan_alloc(plan, carry->kept_bytes, 1);
}

void ph_carry_reset(ph_carry *carry)
{
    memset(carry->kept, 0, carry->kept_bytes);
    atomic_store(&carry->strips_done, 0);
}

char *ph_carry_exchange(ph_carry *carry, const ph_pass *pass, char *strip)
{
    /* The strip before is at most one layer behind, so this is a short wait. */
    while (atomic_load(&carry->strips_done) != pass->strip)
        sched_yield();
    char *start = strip - carry->kept_bytes;
    memcpy(start, carry->kept, carry->kept_bytes);
    memcpy(carry->kept, start + carry->strip_bytes, carry->kept_bytes);
    atomic_store(&carry->strips_done, pass->strip + 1);
    return start;
}
