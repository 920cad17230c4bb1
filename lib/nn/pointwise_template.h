/* The body of pointwise_*.c, which define PH_WIDTH and PH_POINTWISE_NAME. */
#include "nn/pointwise.h"

#include "os/vector.h"

#define NORM_EPSILON 1e-5F /* PyTorch's */

static void modulate(void *x, const ph_extent *extent, const float *table)
{
    const size_t size = extent->rows * extent->channels, total = size * extent->frames;
    const bool half = extent->half;
    for (size_t frame = 0; frame < total; frame += size) {
        for (size_t i = 0; i < size; i += PH_WIDTH) {
            const vec moved =
                vec_get(x, frame + i, half) * vec_load(table + i) + vec_load(table + size + i);
            vec_put(x, frame + i, vec_max(moved, vec_all(0)), half);
        }
    }
}

static void unfold_add(void *sum, const void *skip, const void *coarse, const ph_extent *extent)
{
    const size_t pair = 2 * extent->channels, pairs = extent->rows / 2, frames = extent->frames;
    const bool half = extent->half;
    for (size_t frame = 0, to = 0; frame < frames; frame++) {
        size_t from = (frame / 2 * pairs * 2 + frame % 2) * pair;
        for (size_t row = 0; row < pairs; row++, from += pair)
            for (size_t i = 0; i < pair; i += PH_WIDTH, to += PH_WIDTH, from += PH_WIDTH)
                vec_put(sum, to, vec_get(skip, to, half) + vec_get(coarse, from, half), half);
    }
}

PH_INLINE float total_of(vec parts)
{
    float total = 0;
    for (int i = 0; i < PH_WIDTH; i += 4)
        total += (parts[i] + parts[i + 1]) + (parts[i + 2] + parts[i + 3]);
    return total;
}

static void normalise(void *normed, const void *x, const ph_extent *extent, const float *weight,
                      const float *bias)
{
    const size_t channels = extent->channels, total = extent->frames * extent->rows * channels;
    const bool half = extent->half;
    for (size_t pixel = 0; pixel < total; pixel += channels) {
        vec sums = {0}, squares = {0};
        for (size_t i = 0; i < channels; i += PH_WIDTH)
            sums += vec_get(x, pixel + i, half);
        const float mean = total_of(sums) / (float)channels;
        for (size_t i = 0; i < channels; i += PH_WIDTH) {
            const vec centred = vec_get(x, pixel + i, half) - mean;
            squares += centred * centred;
        }
        const float gain = 1 / sqrtf(total_of(squares) / (float)channels + NORM_EPSILON);
        for (size_t i = 0; i < channels; i += PH_WIDTH) {
            const vec unit = (vec_get(x, pixel + i, half) - mean) * gain;
            vec_put(normed, pixel + i, unit * vec_load(weight + i) + vec_load(bias + i), half);
        }
    }
}

static void store(void *to, const float *from, size_t count, bool half)
{
    for (size_t i = 0; i < count; i += PH_WIDTH)
        vec_put(to, i, vec_load(from + i), half);
}

static void add(float *x, const float *addend, size_t count)
{
    for (size_t i = 0; i < count; i += PH_WIDTH)
        vec_store(x + i, vec_load(x + i) + vec_load(addend + i));
}

const ph_pointwise PH_POINTWISE_NAME = {modulate, unfold_add, normalise, store, add};

PH_END_TARGET
