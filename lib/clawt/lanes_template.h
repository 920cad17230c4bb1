/* The body of lanes_*.c, which define PH_WIDTH and PH_LANES_NAME. */
#include "clawt/lanes.h"

#include "os/vector.h"

/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares its argument */
#define EACH_VECTOR(lane) for (int lane = 0; (lane) < PH_LANES; (lane) += PH_WIDTH)

enum { VECTORS = PH_LANES / PH_WIDTH, KERNEL_STEP = 32 };

PH_INLINE vec between(const float *low, const float *high, float share)
{
    return vec_load(low) + share * (vec_load(high) - vec_load(low));
}

/* The exponents of the spectrum at `count` bins from `first`. */
PH_INLINE void find_exponents(const ph_wavelets *wavelets, const ph_row *row, int first, int count,
                              float *gains, float *turns)
{
    const float bluntness = (float)(1 / row->sharpness), sharpness = (float)row->sharpness;
    const float per_bin = (float)(1 / row->centre_bin), offset = (float)(first - row->centre_bin);
    float places[KERNEL_STEP], distances[KERNEL_STEP];
    for (int i = 0; i < KERNEL_STEP; i++) {
        const float away = (offset + (float)i) * per_bin;
        places[i] = sqrtf((float)(first + i) * per_bin) * PH_NODES_PER_ROOT;
        distances[i] = sharpness * away * away;
    }
    for (int i = 0; i < count; i++, gains += PH_LANES, turns += PH_LANES) {
        const ph_wavelet_node *low = &wavelets->nodes[(int)places[i]], *high = low + 1;
        const float share = places[i] - (float)(int)places[i];
#define TERM(name) between(low->name + lane, high->name + lane, share)
        EACH_VECTOR(lane)
        {
            vec_store(gains + lane, distances[i] * TERM(gain.leading) + TERM(gain.constant) +
                                        bluntness * TERM(gain.correction));
            vec_store(turns + lane, distances[i] * TERM(turns.leading) + TERM(turns.constant) +
                                        bluntness * TERM(turns.correction));
        }
#undef TERM
    }
}

/* In several short loops, since one long chain of dependent steps leaves the processor idle. */
static void make_kernel(const ph_wavelets *wavelets, const ph_row *row, int16_t *kernel)
{
    float gains[KERNEL_STEP * PH_LANES] = {0}, turns[KERNEL_STEP * PH_LANES] = {0};
    const float offset = (float)(row->first_bin - row->centre_bin);
    const float per_bin =
        wavelets->derivative ? (float)(sqrt(row->sharpness) / row->centre_bin) : 0;
    for (int done = 0; done < row->bins; done += KERNEL_STEP) {
        const int count = row->bins - done < KERNEL_STEP ? row->bins - done : KERNEL_STEP;
        find_exponents(wavelets, row, row->first_bin + done, count, gains, turns);
        for (int i = 0; i < count * PH_LANES; i += PH_WIDTH)
            vec_store(gains + i, vec_exp2(vec_min(vec_load(gains + i), vec_all(0))));
        for (int i = 0; i < count * PH_LANES; i += PH_WIDTH) {
            const vec value = vec_load(gains + i) * vec_cos_turns(vec_load(turns + i));
            *(svec *)(kernel + i) =
                vec_narrow(vec_to_ints(vec_round(value * (float)PH_KERNEL_ONE)));
        }
        for (int i = 0; i < count; i++, kernel += PH_LANES) {
            const float deviations = (offset + (float)(done + i)) * per_bin;
            kernel[PH_DERIVATIVE_LANE] = (int16_t)(deviations * (float)kernel[PH_ISOTROPIC_LANE]);
        }
    }
}

static void fold(const float *spectrum, const int16_t *kernel, int bins, int size, ph_point *points)
{
    /* A kernel is read in strides, once a block, so the next row's is fetched meanwhile. */
    const int16_t *next = kernel + (size_t)bins * PH_LANES;
    for (int point = 0; point < size; point++) {
        vec real[VECTORS] = {{0}}, imaginary[VECTORS] = {{0}};
        for (size_t bin = (size_t)point; bin < (size_t)bins; bin += (size_t)size) {
            __builtin_prefetch(next, 0, 2);
            next += PH_LANES;
            for (size_t v = 0; v < VECTORS; v++) {
                const svec *stored = (const svec *)(kernel + bin * PH_LANES) + v;
                const vec gain = vec_from_ints(vec_widen(*stored));
                real[v] += spectrum[2 * bin] * gain;
                imaginary[v] += spectrum[2 * bin + 1] * gain;
            }
        }
        for (size_t v = 0; v < VECTORS; v++) {
            vec_store(points[point].real + v * PH_WIDTH, real[v]);
            vec_store(points[point].imaginary + v * PH_WIDTH, imaginary[v]);
        }
    }
}

typedef struct {
    vec real, imaginary;
} pair;

PH_INLINE pair get(const ph_point *point, int lane)
{
    return (pair){vec_load(point->real + lane), vec_load(point->imaginary + lane)};
}

PH_INLINE void put(ph_point *point, int lane, pair value)
{
    vec_store(point->real + lane, value.real);
    vec_store(point->imaginary + lane, value.imaginary);
}

PH_INLINE pair sum(pair a, pair b)
{
    return (pair){a.real + b.real, a.imaginary + b.imaginary};
}

PH_INLINE pair difference(pair a, pair b)
{
    return (pair){a.real - b.real, a.imaginary - b.imaginary};
}

PH_INLINE pair turned(pair a, const float *turns, size_t turn)
{
    if (!turn)
        return a;
    const float cosine = turns[2 * turn], sine = turns[2 * turn + 1];
    return (pair){a.real * cosine - a.imaginary * sine, a.real * sine + a.imaginary * cosine};
}

/* Radix 4, with its outputs in the order of two radix-2 passes. */
PH_INLINE void butterfly(ph_point *points, size_t step, const float *turns, size_t turn)
{
    EACH_VECTOR(lane)
    {
        const pair a = get(points, lane), b = get(points + step, lane);
        const pair c = get(points + 2 * step, lane), d = get(points + 3 * step, lane);
        const pair even = sum(a, c), odd = sum(b, d), near = difference(a, c);
        const pair far = {d.imaginary - b.imaginary, b.real - d.real};
        put(points, lane, sum(even, odd));
        put(points + step, lane, turned(difference(even, odd), turns, 2 * turn));
        put(points + 2 * step, lane, turned(sum(near, far), turns, turn));
        put(points + 3 * step, lane, turned(difference(near, far), turns, 3 * turn));
    }
}

static void inverse_fft(ph_point *points, int size, const float *turns)
{
    const size_t total = (size_t)size;
    size_t longest = total;
    if (__builtin_ctz((unsigned)size) % 2) {
        longest /= 2;
        for (size_t i = 0; i < longest; i++) {
            EACH_VECTOR(lane)
            {
                const pair a = get(points + i, lane), b = get(points + longest + i, lane);
                put(points + i, lane, sum(a, b));
                put(points + longest + i, lane, turned(difference(a, b), turns, i));
            }
        }
    }
    /* Depth first, so that the short transforms stay in the first cache. */
    for (size_t start = 0; start < total; start += 16) {
        for (size_t length = longest; length >= 16; length /= 4) {
            if (start & (length - 1))
                continue;
            const size_t stride = total / length;
            butterfly(points + start, length / 4, turns, 0);
            for (size_t i = 1; i < length / 4; i++)
                butterfly(points + start + i, length / 4, turns, i * stride);
        }
        for (size_t i = 0; i < 16; i += 4)
            butterfly(points + start + i, 1, turns, 0);
    }
}

/* A pair of lanes holds a and b, and its members are a + jb and a - jb. */
PH_INLINE vec member_power(const ph_point *point, int lane)
{
    static const float paired[PH_LANES] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0};
    const pair own = get(point, lane);
    const vec real = own.real - vec_load(paired + lane) * vec_swap_pairs(own.imaginary);
    const vec imaginary = own.imaginary + vec_load(paired + lane) * vec_swap_pairs(own.real);
    return real * real + imaginary * imaginary;
}

PH_INLINE vec member_amplitude(const ph_point *point, int lane)
{
    return vec_sqrt(member_power(point, lane));
}

static void make_amplitudes(const ph_row_run *run, float *amplitudes)
{
    for (int frame = 0; frame < run->count; frame++, amplitudes += PH_LANES) {
        EACH_VECTOR(lane)
        {
            const vec amplitude = member_amplitude(run->points + run->places[frame], lane);
            vec_store(amplitudes + lane, run->scale * amplitude);
        }
    }
}

/* Square roots of the ratios keep a quiet partial visible beside a loud one. */
PH_INLINE void make_shapes_as(const ph_row_run *run, void *shapes, bool half, float *largest)
{
    const float floor = sqrtf(run->floor), scale = run->scale;
    const ph_point *points = run->points;
    const int32_t *places = run->places;
    for (size_t frame = 0, count = (size_t)run->count; frame < count; frame++) {
        vec roots[VECTORS], highest = {0};
        for (int v = 0; v < VECTORS; v++) {
            roots[v] = vec_sqrt(member_amplitude(points + places[frame], v * PH_WIDTH));
            highest = v ? vec_max(highest, roots[v]) : roots[v];
        }
        const float top = vec_largest(highest);
        const float gain = 4 / (top > floor ? top : floor);
        largest[frame] = top > floor ? top * top * scale : 0;
        for (size_t v = 0; v < VECTORS; v++)
            vec_put(shapes, frame * PH_LANES + v * PH_WIDTH, roots[v] * gain - 3,
                    half ? PH_BF16 : PH_F32);
    }
}

static void make_shapes(const ph_row_run *run, void *shapes, bool half, float *largest)
{
    if (half)
        make_shapes_as(run, shapes, true, largest);
    else
        make_shapes_as(run, shapes, false, largest);
}

PH_INLINE void make_input_as(const void *shapes, const ph_input_run *run, bool half)
{
    const size_t size = half ? sizeof(int16_t) : sizeof(float), pixel = PH_LANES * size;
    float loudness[PH_RUN];
    for (size_t frame = 0; frame < PH_RUN; frame += PH_WIDTH) {
        const vec relative = vec_load(run->largest + frame) * vec_load(run->inverse_level + frame);
        vec_put(loudness, frame, 0.25F * vec_log2(relative + 0x1p-15F) + 1,
                half ? PH_BF16 : PH_F32);
    }
    for (size_t frame = 0; frame < PH_RUN; frame++) {
        char *to = (char *)run->input + frame * run->stride * size;
        memcpy(to, (const char *)shapes + frame * pixel, pixel);
        memcpy(to + pixel - size, (const char *)loudness + frame * size, size);
    }
}

static void make_input(const void *shapes, const ph_input_run *run)
{
    if (run->type == PH_BF16)
        make_input_as(shapes, run, true);
    else
        make_input_as(shapes, run, false);
}

#include "clawt/features_template.h"
#include "clawt/reassigned_template.h"

/* Rises from exactly 0 at half the threshold, through a half at the threshold, to 1. */
PH_INLINE vec fade_in(vec over_threshold)
{
    const vec x = vec_min(vec_max(over_threshold - 0.5F, vec_all(0)), vec_all(1));
    return x * x * (3 - 2 * x);
}

PH_INLINE vec sigmoid(vec logit)
{
    return 1 / (1 + vec_exp2(logit * -1.44269504F));
}

/* A pixel is gated by the largest mask among it and its neighbours, so that a line keeps its faint
 * flanks. */
static void apply_mask(const ph_fade *fade, const float *logits, const float *ceiling, int rows,
                       float *masks, float *picture)
{
    const float per_gate = 1 / fade->gate, per_quietest = 1 / fade->quietest,
                per_level = 1 / fade->level;
    const float empty = logf(fade->gate / 2); /* a lower logit has faded out altogether */
    for (int row = 0; row < rows; row += PH_WIDTH) {
        const vec logit = vec_load(logits + row), most = vec_load(ceiling + row);
        const vec surest =
            vec_max(logit, vec_max(vec_load(logits + row - 1), vec_load(logits + row + 1)));
        vec mask = {0};
        if (vec_largest(surest) > empty) {
            mask = sigmoid(logit) * fade_in(sigmoid(surest) * per_gate);
            mask *= fade_in(most * per_level * mask * (fade->headroom * per_quietest));
        }
        vec_store(masks + row, mask);
        vec_store(picture + row, mask * fade->headroom * most);
    }
}

const ph_lanes PH_LANES_NAME = {
    make_kernel, fold,           inverse_fft,     make_amplitudes,       make_shapes, make_input,
    make_cues,   make_cue_input, make_reassigned, make_reassigned_input, apply_mask};

PH_END_TARGET
