/* The body of pointwise_*.c, which define PH_WIDTH and PH_POINTWISE_NAME. */
#include "nn/pointwise.h"

#include "os/vector.h"

#define NORM_EPSILON 1e-5F /* PyTorch's */

PH_INLINE ph_number_type input_type(ph_number_type output)
{
    return output == PH_U8 ? PH_F32 : output;
}

PH_INLINE void modulate_as(void *output, const void *input, const ph_extent *extent,
                           const float *table, ph_number_type type)
{
    const size_t size = extent->rows * extent->channels, total = size * extent->frames;
    for (size_t frame = 0; frame < total; frame += size) {
        for (size_t i = 0; i < size; i += PH_WIDTH) {
            const vec moved = vec_get(input, frame + i, input_type(type)) * vec_load(table + i) +
                              vec_load(table + size + i);
            vec_put(output, frame + i, vec_max(moved, vec_all(0)), type);
        }
    }
}

static void modulate(void *output, const void *input, const ph_extent *extent, const float *table)
{
    PH_FOR_TYPE(extent->type, modulate_as, output, input, extent, table);
}

PH_INLINE void unfold_add_as(void *output, const void *input, const ph_extent *extent,
                             const void *addend, float addend_unit, bool rectify,
                             ph_number_type type)
{
    const size_t pair = 2 * extent->channels, pairs = extent->rows / 2, frames = extent->frames;
    const float gain = 1 / extent->unit, addend_gain = addend_unit * gain;
    const vec least = vec_all(rectify ? 0 : -INFINITY);
    for (size_t frame = 0, to = 0; frame < frames; frame++) {
        size_t from = (frame / 2 * pairs * 2 + frame % 2) * pair;
        for (size_t row = 0; row < pairs; row++, from += pair) {
            for (size_t i = 0; i < pair; i += PH_WIDTH, to += PH_WIDTH, from += PH_WIDTH) {
                const vec sum = addend_gain * vec_get(addend, to, type) +
                                gain * vec_get(input, from, input_type(type));
                vec_put(output, to, vec_max(sum, least), type);
            }
        }
    }
}

static void unfold_add(void *output, const void *input, const ph_extent *extent, const void *addend,
                       float addend_unit, bool rectify)
{
    PH_FOR_TYPE(extent->type, unfold_add_as, output, input, extent, addend, addend_unit, rectify);
}

/* `line` is the floats in one frame of a patch. */
PH_INLINE void unfold_lines(float *output, const float *input, const ph_extent *extent, size_t side,
                            size_t line)
{
    const size_t size = extent->rows * extent->channels;
    for (size_t frame = 0; frame < extent->frames; frame += side)
        for (size_t place = 0; place < size; place += line)
            for (size_t i = 0; i < side; i++, input += line)
                memcpy(output + (frame + i) * size + place, input, line * sizeof *input);
}

static void unfold(float *output, const float *input, const ph_extent *extent, size_t side)
{
    const size_t line = side * extent->channels; /* as a constant, each copy is one move */
    if (line == 2)
        unfold_lines(output, input, extent, side, 2);
    else if (line == 4)
        unfold_lines(output, input, extent, side, 4);
    else
        unfold_lines(output, input, extent, side, line);
}

PH_INLINE float total_of(vec parts)
{
    float total = 0;
    for (int i = 0; i < PH_WIDTH; i += 4)
        total += (parts[i] + parts[i + 1]) + (parts[i + 2] + parts[i + 3]);
    return total;
}

static void normalise(void *output, const void *input, const ph_extent *extent, const float *weight,
                      const float *bias)
{
    const size_t channels = extent->channels, total = extent->frames * extent->rows * channels;
    const ph_number_type type = extent->type;
    for (size_t pixel = 0; pixel < total; pixel += channels) {
        vec sums = {0}, squares = {0};
        for (size_t i = 0; i < channels; i += PH_WIDTH)
            sums += vec_get(input, pixel + i, type);
        const float mean = total_of(sums) / (float)channels;
        for (size_t i = 0; i < channels; i += PH_WIDTH) {
            const vec centred = vec_get(input, pixel + i, type) - mean;
            squares += centred * centred;
        }
        const float gain = 1 / sqrtf(total_of(squares) / (float)channels + NORM_EPSILON);
        for (size_t i = 0; i < channels; i += PH_WIDTH) {
            const vec unit = (vec_get(input, pixel + i, type) - mean) * gain;
            vec_put(output, pixel + i, unit * vec_load(weight + i) + vec_load(bias + i), type);
        }
    }
}

static void store(void *output, const float *input, const ph_extent *extent, bool rectify)
{
    const size_t count = extent->rows * extent->channels;
    const ph_number_type type = extent->type;
    const vec least = vec_all(rectify ? 0 : -INFINITY), gain = vec_all(1 / extent->unit);
    for (size_t i = 0; i < count; i += PH_WIDTH)
        vec_put(output, i, vec_max(gain * vec_load(input + i), least), type);
}

static void add(float *x, const float *addend, size_t count)
{
    for (size_t i = 0; i < count; i += PH_WIDTH)
        vec_store(x + i, vec_load(x + i) + vec_load(addend + i));
}

const ph_pointwise PH_POINTWISE_NAME = {modulate, unfold_add, unfold, normalise, store, add};

PH_END_TARGET
