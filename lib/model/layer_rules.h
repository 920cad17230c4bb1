/* Which lists of layers lib/nn can run. Each check gives NULL, or what the layer must be, in words
 * that follow its name.
 *
 * - A name is a letter, and then letters, digits or any of "._-". An input is "input" or an earlier
 *   layer. An addend has the steps and the channels of the convolution or unfold that it joins.
 * - There are at most 95 layers and 2^24 weights. With a step in frames, a network looks ahead by a
 *   multiple of that step.
 * - Each layer's steps divide 32 frames and 16 rows. That is 8 rows with the first features, and 96
 *   in a beat model.
 * - An sft, a norm, an attention and an unfold with an addend have a multiple of 16 channels.
 * - The last layer is a convolution or an unfold, with no addend, and gives every pixel of the
 *   picture. It has one channel, or three or four in a harmonic model. A beat model's gives one row
 *   of five.
 * - An attention and a final unfold each read a convolution that has no addend and no other reader.
 *   An attention's input has the queries, the keys and the values. An unfold's channels are in the
 *   order frame, row, channel.
 * - In a ranged model, a convolution or a stack reads the input or a rectified layer, and the other
 *   kinds read a layer that is not. Both sides of a sum are rectified, and there is no norm. */
#ifndef PH_MODEL_LAYER_RULES_H
#define PH_MODEL_LAYER_RULES_H

#include "model/layers.h"

enum {
    PH_LONGEST_LAYER_NAME = 30,
    PH_MAX_LAYER_SIZE = 1024, /* of its channels, kernel, stride and dilation */
    PH_STRIP_MULTIPLE = 32,   /* every step in frames divides this */
    PH_MAX_DELAY = 512,       /* frames; the front end keeps its level no longer */
    PH_MAX_SPAN = 2048
};

/* Before it is added: its own settings, and those of the layers that it reads. */
const char *ph_layer_fault(const ph_layers *layers, const ph_layer *layer);
/* Once it is added: its steps and its delay. */
const char *ph_layer_timing_fault(const ph_layers *layers, int index);
/* Once all are added: what reads it. */
const char *ph_layer_use_fault(const ph_layers *layers, int index);

#endif
