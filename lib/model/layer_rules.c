#include "model/layer_rules.h"

#include <stddef.h>

enum { VECTOR = 16 }; /* channels in the widest vector of lib/nn's own loops */

static bool is_one(ph_size size)
{
    return size.frames == 1 && size.rows == 1;
}

static const char *convolution_fault(const ph_layer *layer)
{
    const int frames = ph_layer_overlap(layer), rows = layer->kernel.rows - layer->stride.rows;
    if (frames < 0 || rows < 0)
        return "must have a kernel as large as its stride";
    if (rows % 2 || (frames % 2 && !layer->causal))
        return "must have a kernel that passes its stride equally on both sides";
    return NULL;
}

static const char *unfold_fault(const ph_layer *layer, const ph_layer *input)
{
    const ph_size patch = layer->kernel;
    if (input->channels != layer->channels * patch.frames * patch.rows)
        return "must read its own channels for each pixel of its kernel";
    if (input->step.frames % patch.frames || input->step.rows % patch.rows)
        return "must have a kernel that divides its input's steps";
    if (layer->addend ? layer->channels % VECTOR : layer->rectified)
        return "must have a multiple of 16 channels with an addend, and not be rectified without";
    return NULL;
}

static const char *pointwise_fault(const ph_layer *layer, const ph_layer *input)
{
    if (layer->channels % VECTOR)
        return "must have a multiple of 16 channels";
    if (layer->kind == PH_LAYER_ATTENTION)
        return input->channels == 3 * layer->channels ? NULL : "must read three times its channels";
    if (input->channels != layer->channels)
        return "must have as many channels as its input";
    if (layer->rectified != (layer->kind == PH_LAYER_SFT))
        return layer->rectified ? "cannot be rectified" : "must be rectified";
    return NULL;
}

/* Whatever is multiplied by weights, or added, must fit unsigned bytes. The rest is in floats. */
static const char *range_fault(const ph_layers *layers, const ph_layer *layer)
{
    const bool weighs = layer->kind == PH_LAYER_CONVOLUTION || layer->kind == PH_LAYER_STACK;
    const bool reads_bytes = !layer->input || layers->at[layer->input].rectified;
    if (layer->kind == PH_LAYER_NORM)
        return "cannot be a norm in a ranged model";
    if (weighs != reads_bytes)
        return weighs ? "must read the input or a rectified layer in a ranged model"
                      : "must read a layer that is not rectified in a ranged model";
    if (layer->addend && !(layer->rectified && layers->at[layer->addend].rectified))
        return "must be rectified, as its addend must, in a ranged model";
    return NULL;
}

const char *ph_layer_fault(const ph_layers *layers, const ph_layer *layer)
{
    const ph_layer *input = &layers->at[layer->input];
    const char *fault = layers->ranged ? range_fault(layers, layer) : NULL;
    if (fault)
        return fault;
    if (layer->addend && layers->at[layer->addend].channels != layer->channels)
        return "must have as many channels as its addend";
    if (layer->kind == PH_LAYER_CONVOLUTION)
        return convolution_fault(layer);
    if (!is_one(layer->stride) || layer->dilation > 1 || layer->causal)
        return "cannot have a stride or a dilation, or be causal, since it is no convolution";
    if (layer->kind == PH_LAYER_UNFOLD)
        return unfold_fault(layer, input);
    if (!is_one(layer->kernel) || layer->addend)
        return "cannot have a kernel or an addend";
    return layer->kind == PH_LAYER_STACK ? NULL : pointwise_fault(layer, input);
}

const char *ph_layer_timing_fault(const ph_layers *layers, int index)
{
    const ph_layer *layer = &layers->at[index], *addend = &layers->at[layer->addend];
    if (PH_STRIP_MULTIPLE % layer->step.frames || layers->row_multiple % layer->step.rows)
        return "must have steps that divide 32 frames, and the rows that the features come in";
    if (layer->delay > PH_MAX_DELAY || layer->span > PH_MAX_SPAN)
        return "must look at most 512 frames ahead, and over at most 2048 in all";
    if (!layer->addend)
        return NULL;
    if (addend->step.frames != layer->step.frames || addend->step.rows != layer->step.rows)
        return "must have the steps of its addend";
    if (layer->delay < addend->delay || (layer->delay - addend->delay) % layer->step.frames)
        return "must lag its addend by a whole number of its own frames";
    return NULL;
}

static int readers_of(const ph_layers *layers, int index)
{
    int count = 0;
    for (int i = index + 1; i < layers->count; i++)
        count += (layers->at[i].input == index) + (layers->at[i].addend == index);
    return count;
}

static bool is_plain_convolution(const ph_layer *layer)
{
    return layer->kind == PH_LAYER_CONVOLUTION && !layer->addend;
}

const char *ph_layer_use_fault(const ph_layers *layers, int index)
{
    const ph_layer *layer = &layers->at[index];
    const bool last = index == layers->count - 1;
    const bool draws = layer->kind == PH_LAYER_UNFOLD && !layer->addend;
    if (!last && !readers_of(layers, index))
        return "is read by no other";
    if (last && !draws && !is_plain_convolution(layer))
        return "is the last, and so must be a convolution or an unfold, with no addend";
    if (!last && draws)
        return "must have an addend, or be the last";
    /* Attention and a final unfold read floats at any precision, so their input can have no other
     * reader. */
    if ((draws || layer->kind == PH_LAYER_ATTENTION) &&
        !(is_plain_convolution(&layers->at[layer->input]) && readers_of(layers, layer->input) == 1))
        return "must read a convolution that has no addend and no other reader";
    return NULL;
}
