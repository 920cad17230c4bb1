/* Attention along frequency. Rows go in groups, each with the keys that any of them can reach, so
 * the work grows with the rows and not with their square. */
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "nn/layers.h"

#define OUT_OF_REACH (-1e30F)

enum { QUERIES = 16, KEYS = QUERIES + 2 * PH_ATTENTION_REACH, SCORES = QUERIES * KEYS };

/* One frame's operands, each [head][group][..][..]. */
typedef struct {
    float *queries, *keys, *values, *scores, *gathered, *joined;
} operands;

static size_t products(const ph_attention *attention)
{
    return PH_HEADS * (size_t)attention->groups;
}

/* Lays them out from `memory`, which may be NULL, and returns how many floats they take. */
static size_t place_operands(const ph_attention *attention, float *memory, operands *placed)
{
    const size_t row = attention->extent.channels * (size_t)attention->groups;
    const size_t sizes[] = {row * QUERIES, row * KEYS,   row * KEYS, products(attention) * SCORES,
                            row * QUERIES, row * QUERIES};
    float **parts[] = {&placed->queries, &placed->keys,     &placed->values,
                       &placed->scores,  &placed->gathered, &placed->joined};
    size_t total = 0;
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; total += sizes[i++])
        *parts[i] = memory ? memory + total : NULL;
    return total;
}

static void fill_bias(ph_attention *attention, const float *position)
{
    float *bias = attention->bias;
    for (int head = 0; head < PH_HEADS; head++, position += 2 * PH_ATTENTION_REACH + 1) {
        for (int query = 0; query < attention->groups * QUERIES; query++) {
            for (int key = 0; key < KEYS; key++) {
                const int row = query / QUERIES * QUERIES - PH_ATTENTION_REACH + key;
                const int place = row - query + PH_ATTENTION_REACH;
                const bool seen = row >= 0 && row < (int)attention->extent.rows && place >= 0 &&
                                  place <= 2 * PH_ATTENTION_REACH;
                *bias++ = seen ? position[place] : OUT_OF_REACH;
            }
        }
    }
}

void ph_attention_plan(ph_plan *plan, ph_attention *attention, const ph_extent *extent)
{
    const int channels = (int)extent->channels, depth = channels / PH_HEADS;
    attention->extent = *extent;
    attention->groups = ((int)extent->rows + QUERIES - 1) / QUERIES;
    attention->norm_weight = ph_plan_tensor(plan, "attention.norm", "weight");
    attention->norm_bias = ph_plan_tensor(plan, "attention.norm", "bias");
    const int count = (int)products(attention);
    attention->qkv = ph_plan_convolution(plan, "attention", "qkv", extent,
                                         (ph_convolution){.side = 1, .outputs = 3 * channels});
    attention->score = ph_dnn_matmul(plan->dnn, count, QUERIES, depth, KEYS);
    attention->softmax = ph_dnn_softmax(plan->dnn, count * QUERIES, KEYS);
    attention->gather = ph_dnn_matmul(plan->dnn, count, QUERIES, KEYS, depth);
    attention->out = ph_plan_convolution(
        plan, "attention", "out", extent,
        (ph_convolution){.side = 1, .outputs = channels, .add = true, .half_output = extent->half});
    attention->bias = ph_plan_alloc(plan, products(attention), SCORES * sizeof(float));
    if (attention->bias)
        fill_bias(attention, ph_plan_tensor(plan, "attention", "position"));
    operands unplaced;
    ph_plan_scratch(plan, place_operands(attention, NULL, &unplaced) * sizeof(float));
    ph_plan_scratch(plan, extent->frames * extent->rows * 3 * extent->channels * sizeof(float));
}

void ph_attention_clear(ph_attention *attention)
{
    ph_free(attention->bias);
}

/* Rows outside the grid repeat the nearest inside it; the bias takes them out. */
static const float *row_of(const ph_extent *extent, const float *qkv, int row)
{
    const size_t inside = row < 0 ? 0 : (size_t)row < extent->rows ? (size_t)row : extent->rows - 1;
    return qkv + inside * 3 * extent->channels;
}

static inline void split_heads(const ph_attention *attention, const float *qkv, operands to,
                               size_t depth)
{
    const ph_extent *extent = &attention->extent;
    const float scale = 1 / sqrtf((float)depth);
    for (size_t head = 0; head < PH_HEADS; head++, qkv += depth) {
        for (int first = 0; first < attention->groups * QUERIES; first += QUERIES) {
            for (int query = 0; query < QUERIES; query++, to.queries += depth)
                memcpy(to.queries, row_of(extent, qkv, first + query), depth * sizeof *qkv);
            for (int key = 0; key < KEYS; key++, to.values += depth) {
                const float *row = row_of(extent, qkv, first - PH_ATTENTION_REACH + key);
                for (size_t i = 0; i < depth; i++)
                    to.keys[i * KEYS + (size_t)key] = scale * row[extent->channels + i];
                memcpy(to.values, row + 2 * extent->channels, depth * sizeof *row);
            }
            to.keys += depth * KEYS;
        }
    }
}

static inline void attend(const ph_attention *attention, ph_pass *pass, const float *qkv,
                          void *mixed, size_t depth)
{
    const ph_extent *extent = &attention->extent;
    const size_t padded_rows = (size_t)attention->groups * QUERIES;
    operands at;
    place_operands(attention, pass->scratch[2], &at);
    split_heads(attention, qkv, at, depth);
    pass->failed |= !ph_dnn_run(attention->score, pass->worker, at.queries, at.keys, at.scores);
    pass->pointwise->add(at.scores, attention->bias, products(attention) * SCORES);
    ph_pass_run(pass, attention->softmax, at.scores, at.scores);
    pass->failed |= !ph_dnn_run(attention->gather, pass->worker, at.scores, at.values, at.gathered);
    for (size_t row = 0; row < extent->rows; row++)
        for (size_t head = 0; head < PH_HEADS; head++)
            memcpy(at.joined + (row * PH_HEADS + head) * depth,
                   at.gathered + (head * padded_rows + row) * depth, depth * sizeof(float));
    pass->pointwise->store(mixed, at.joined, extent->rows * extent->channels, extent->half);
}

void ph_attention_run(const ph_attention *attention, ph_pass *pass, char *x)
{
    enum { USUAL_DEPTH = 16 }; /* a constant lets the copies be single moves */
    const ph_extent *extent = &attention->extent;
    const size_t depth = extent->channels / PH_HEADS;
    char *mixed = pass->scratch[0];
    float *qkv = pass->scratch[1];
    pass->pointwise->normalise(mixed, x, extent, attention->norm_weight, attention->norm_bias);
    ph_pass_run(pass, attention->qkv, mixed, qkv);
    for (size_t frame = 0; frame < extent->frames; frame++) {
        const float *own = qkv + frame * extent->rows * 3 * extent->channels;
        if (depth == USUAL_DEPTH)
            attend(attention, pass, own, mixed + frame * ph_frame_bytes(extent), USUAL_DEPTH);
        else
            attend(attention, pass, own, mixed + frame * ph_frame_bytes(extent), depth);
    }
    ph_pass_run(pass, attention->out, mixed, x);
}
