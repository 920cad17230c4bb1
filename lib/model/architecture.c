#include "model/architecture.h"

#include <stdio.h>

typedef struct {
    ph_tensor_spec *specs;
    int count;
    int64_t floats;
} listing;

/* The shape ends at its first 0. */
static void add(listing *list, const char *layer, const char *part, const int shape[4])
{
    ph_tensor_spec *spec = &list->specs[list->count++];
    *spec = (ph_tensor_spec){.offset = list->floats, .count = 1};
    (void)snprintf(spec->name, sizeof spec->name, "%s.%s", layer, part);
    for (; spec->rank < 4 && shape[spec->rank]; spec->rank++) {
        spec->shape[spec->rank] = shape[spec->rank];
        spec->count *= shape[spec->rank];
    }
    list->floats += spec->count;
}

static void add_convolution(listing *list, const char *module, const char *name, int inputs,
                            int outputs, int side)
{
    char layer[32];
    (void)snprintf(layer, sizeof layer, "%s%s%s", module, *module ? "." : "", name);
    add(list, layer, "weight", (int[4]){outputs, inputs, side, side});
    add(list, layer, "bias", (int[4]){outputs});
}

static void add_block(listing *list, const char *module, int channels, bool stack)
{
    if (stack) {
        add_convolution(list, module, "squeeze", channels, PH_STACK_CHANNELS, 1);
        add_convolution(list, module, "mix", PH_STACK_CHANNELS * PH_STACK_SHIFTS, PH_STACK_HIDDEN,
                        1);
        add_convolution(list, module, "expand", PH_STACK_HIDDEN, channels, 1);
    }
    add_convolution(list, module, "first", channels, channels, 3);
    add(list, module, "sft", (int[4]){PH_SFT_TERMS, 2, channels});
    add_convolution(list, module, "second", channels, channels, 3);
}

int ph_list_tensors(const ph_architecture *architecture, ph_tensor_spec specs[PH_MAX_TENSORS])
{
    const int top = architecture->channels[0], middle = architecture->channels[1],
              bottom = architecture->channels[2];
    const bool stacks = architecture->stacks;
    listing list = {specs, 0, 0};
    add_convolution(&list, "", "stem", PH_INPUT_CHANNELS, top, 4);
    add_block(&list, "encode0", top, false);
    add_convolution(&list, "", "down0", top, middle, 2);
    add_block(&list, "encode1", middle, stacks);
    add_convolution(&list, "", "down1", middle, bottom, 2);
    add_block(&list, "bottom", bottom, stacks);
    add(&list, "attention.norm", "weight", (int[4]){bottom});
    add(&list, "attention.norm", "bias", (int[4]){bottom});
    add_convolution(&list, "attention", "qkv", bottom, 3 * bottom, 1);
    add(&list, "attention", "position", (int[4]){PH_HEADS, 2 * PH_ATTENTION_REACH + 1});
    add_convolution(&list, "attention", "out", bottom, bottom, 1);
    add_convolution(&list, "", "up1", bottom, 4 * middle, 1);
    add_block(&list, "decode1", middle, stacks);
    add_convolution(&list, "", "up0", middle, 4 * top, 1);
    add_block(&list, "decode0", top, stacks);
    add_convolution(&list, "", "head", top, 4, 3);
    return list.count;
}
