#include "pitch/wavering.h"

#include <string.h>

#include "base/memory.h"

enum { PLANES = 2, HALF_THICKNESS = 2, FEWEST_FRAMES = 8, MOST_FRAMES = 128 };

/* Set on tests/bench/labelled.py. */
static const double LEVEL_SECONDS = 0.2; /* for which a line must keep to its rows */
static const float WAVERING_SHARE =
    0.6F; /* of a line that does not, from which it counts in full */
static const float FAINTEST_LINE = 0.01F; /* keeps the haze from having a shape */

struct ph_wavering {
    int32_t rows;
    int span, delay; /* frames */
    int64_t frames;  /* that were given */
    /* Rings of `span` frames. */
    float *evidence;
    float *shapes;        /* each pixel's share of its line */
    float *floors;        /* the least of those over the span that ends at each frame */
    float *level, *faded; /* one frame */
};

ph_wavering *ph_wavering_create(int32_t rows, double time_scale, bool prompt)
{
    ph_wavering *wavering = ph_alloc(1, sizeof *wavering);
    const int span = (int)fmin(fmax(round(LEVEL_SECONDS / time_scale), FEWEST_FRAMES), MOST_FRAMES);
    const size_t ring = (size_t)rows * (size_t)span;
    float *memory = ph_alloc((PLANES + 2) * ring + (PLANES + 1) * (size_t)rows, sizeof *memory);
    if (!wavering || !memory) {
        ph_free(wavering);
        ph_free(memory);
        return NULL;
    }
    *wavering = (ph_wavering){
        .rows = rows, .span = span, .delay = prompt ? 0 : span - 1, .evidence = memory};
    wavering->shapes = memory + PLANES * ring;
    wavering->floors = wavering->shapes + ring;
    wavering->level = wavering->floors + ring;
    wavering->faded = wavering->level + rows;
    return wavering;
}

void ph_wavering_free(ph_wavering *wavering)
{
    if (wavering)
        ph_free(wavering->evidence);
    ph_free(wavering);
}

void ph_wavering_reset(ph_wavering *wavering)
{
    wavering->frames = 0;
    memset(wavering->shapes, 0, (size_t)wavering->rows * (size_t)wavering->span * sizeof(float));
}

int ph_wavering_delay(const ph_wavering *wavering)
{
    return wavering->delay;
}

static size_t offset_of(const ph_wavering *wavering, int64_t frame)
{
    return (size_t)(frame % wavering->span) * (size_t)wavering->rows;
}

static float sum_across(const float *values, size_t stride, int32_t rows, int32_t centre)
{
    float sum = 0;
    for (int32_t row = centre - HALF_THICKNESS; row <= centre + HALF_THICKNESS; row++)
        sum += row >= 0 && row < rows ? values[(size_t)row * stride] : 0;
    return sum;
}

static void keep(ph_wavering *wavering, const float *frame)
{
    const size_t rows = (size_t)wavering->rows, offset = offset_of(wavering, wavering->frames++);
    float *evidence = wavering->evidence + PLANES * offset, *floors = wavering->floors + offset;
    for (size_t i = 0; i < PLANES * rows; i++)
        evidence[i] = frame ? frame[i] : 0;
    const float *mask = evidence + PH_MASK;
    for (size_t row = 0; row < rows; row++)
        floors[row] = wavering->shapes[offset + row] =
            mask[PLANES * row] /
            (sum_across(mask, PLANES, wavering->rows, (int32_t)row) + FAINTEST_LINE);
    for (int back = 0; back < wavering->span; back++) {
        const float *shapes = wavering->shapes + offset_of(wavering, back);
        for (size_t row = 0; row < rows; row++)
            floors[row] = shapes[row] < floors[row] ? shapes[row] : floors[row];
    }
}

/* The part of the mask that lies on a level line: a morphological opening along the frames. */
static void find_level(ph_wavering *wavering, int64_t frame)
{
    const size_t rows = (size_t)wavering->rows, offset = offset_of(wavering, frame);
    float *level = wavering->level;
    memset(level, 0, rows * sizeof *level);
    for (int ahead = 0; ahead <= wavering->delay; ahead++) {
        const float *floors = wavering->floors + offset_of(wavering, frame + ahead);
        for (size_t row = 0; row < rows; row++)
            level[row] = floors[row] > level[row] ? floors[row] : level[row];
    }
    for (size_t row = 0; row < rows; row++)
        if (level[row] > 0)
            level[row] *= wavering->evidence[PLANES * (offset + row) + PH_MASK] /
                          wavering->shapes[offset + row];
}

const float *ph_wavering_push(ph_wavering *wavering, const float *frame)
{
    keep(wavering, frame);
    const int64_t current = wavering->frames - 1 - wavering->delay;
    if (current < 0)
        return NULL;
    find_level(wavering, current);
    const float *evidence = wavering->evidence + PLANES * offset_of(wavering, current);
    for (int32_t row = 0; row < wavering->rows; row++) {
        const float whole = sum_across(evidence + PH_MASK, PLANES, wavering->rows, row);
        const float level = sum_across(wavering->level, 1, wavering->rows, row);
        const float gain = whole > 0 ? fminf((1 - level / whole) / WAVERING_SHARE, 1) : 0;
        for (size_t i = PLANES * (size_t)row; i < PLANES * ((size_t)row + 1); i++)
            wavering->faded[i] = gain * gain * evidence[i];
    }
    return wavering->faded;
}
