/* Attention along frequency. Rows go in groups, each with the keys that any of them can reach, so
 * the work grows with the rows and not with their square. */
#include <math.h>
#include <string.h>

#include "nn/stage.h"

#define OUT_OF_REACH (-1e30F)

enum { QUERIES = 16, KEYS = QUERIES + 2 * PH_ATTENTION_REACH, SCORES = QUERIES * KEYS };
enum { SCORE, SOFTMAX, GATHER }; /* the primitives */

/* One frame's operands, each [head][group][..][..]. */
typedef struct {
    float *queries, *keys, *values, *scores, *gathered, *joined;
} operands;

static int groups(const ph_nn_stage *attention)
{
    return ((int)attention->extent.rows + QUERIES - 1) / QUERIES;
}

static size_t products(const ph_nn_stage *attention)
{
    return PH_HEADS * (size_t)groups(attention);
}

/* Lays them out from `memory`, which may be NULL, and returns how many floats they take. */
static size_t place_operands(const ph_nn_stage *attention, float *memory, operands *placed)
{
    const size_t row = attention->extent.channels * (size_t)groups(attention);
    const size_t sizes[] = {row * QUERIES, row * KEYS,   row * KEYS, products(attention) * SCORES,
                            row * QUERIES, row * QUERIES};
    float **parts[] = {&placed->queries, &placed->keys,     &placed->values,
                       &placed->scores,  &placed->gathered, &placed->joined};
    size_t total = 0;
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; total += sizes[i++])
        *parts[i] = memory ? memory + total : NULL;
    return total;
}

/* The table is [head][group][query][key]. */
static void fill_bias(ph_nn_stage *attention, const float *position)
{
    float *bias = attention->table;
    for (int head = 0; head < PH_HEADS; head++, position += 2 * PH_ATTENTION_REACH + 1) {
        for (int query = 0; query < groups(attention) * QUERIES; query++) {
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

void ph_attention_plan(ph_plan *plan, ph_nn_stage *stage)
{
    const int depth = stage->layer->channels / PH_HEADS, count = (int)products(stage);
    stage->primitives[SCORE] = ph_dnn_matmul(plan->dnn, count, QUERIES, depth, KEYS);
    stage->primitives[SOFTMAX] = ph_dnn_softmax(plan->dnn, count * QUERIES, KEYS);
    stage->primitives[GATHER] = ph_dnn_matmul(plan->dnn, count, QUERIES, KEYS, depth);
    stage->table = ph_plan_alloc(plan, products(stage), SCORES * sizeof(float));
    if (stage->table)
        fill_bias(stage, ph_plan_tensor(plan, stage->layer, ".position"));
    operands unplaced;
    ph_plan_scratch(plan, place_operands(stage, NULL, &unplaced) * sizeof(float));
}

/* Rows outside the grid repeat the nearest inside it; the bias takes them out. */
static const float *row_of(const ph_extent *extent, const float *qkv, int row)
{
    const size_t inside = row < 0 ? 0 : (size_t)row < extent->rows ? (size_t)row : extent->rows - 1;
    return qkv + inside * 3 * extent->channels;
}

static inline void split_heads(const ph_nn_stage *attention, const float *qkv, operands to,
                               size_t depth)
{
    const ph_extent *extent = &attention->extent;
    const float scale = 1 / sqrtf((float)depth);
    for (size_t head = 0; head < PH_HEADS; head++, qkv += depth) {
        for (int first = 0; first < groups(attention) * QUERIES; first += QUERIES) {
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

static inline bool attend(const ph_nn_stage *attention, const ph_pass *pass, const float *qkv,
                          void *mixed, size_t depth)
{
    const ph_extent *extent = &attention->extent;
    ph_primitive *const *primitives = attention->primitives;
    const size_t padded_rows = (size_t)groups(attention) * QUERIES;
    operands at;
    place_operands(attention, (float *)pass->scratch, &at);
    split_heads(attention, qkv, at, depth);
    bool ran = ph_dnn_run(primitives[SCORE], pass->worker, at.queries, at.keys, at.scores);
    pass->pointwise->add(at.scores, attention->table, products(attention) * SCORES);
    ran &= ph_dnn_run(primitives[SOFTMAX], pass->worker, at.scores, NULL, at.scores);
    ran &= ph_dnn_run(primitives[GATHER], pass->worker, at.scores, at.values, at.gathered);
    for (size_t row = 0; row < extent->rows; row++)
        for (size_t head = 0; head < PH_HEADS; head++)
            memcpy(at.joined + (row * PH_HEADS + head) * depth,
                   at.gathered + (head * padded_rows + row) * depth, depth * sizeof(float));
    pass->pointwise->store(mixed, at.joined, extent, attention->layer->rectified);
    return ran;
}

bool ph_attention_run(const ph_nn_stage *stage, const ph_pass *pass)
{
    enum { USUAL_DEPTH = 16 }; /* a constant lets the copies be single moves */
    const ph_extent *extent = &stage->extent;
    const size_t depth = extent->channels / PH_HEADS;
    bool ran = true;
    for (size_t frame = 0; frame < extent->frames; frame++) {
        const float *qkv = (const float *)pass->input + frame * extent->rows * 3 * extent->channels;
        char *mixed = pass->output + frame * ph_frame_bytes(extent);
        ran &= depth == USUAL_DEPTH ? attend(stage, pass, qkv, mixed, USUAL_DEPTH)
                                    : attend(stage, pass, qkv, mixed, depth);
    }
    return ran;
}
