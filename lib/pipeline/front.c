#include "pipeline/front.h"

#include <math.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"

/* The level is the loudest coefficient within two runs, or an older one faded by 2 dB a run. */
#define LEVEL_FADE 0.8F
#define LEAST_LEVEL 1e-36F
/* The DC offset at each end is the mean over this many cycles of the lowest row. */
#define OFFSET_CYCLES 6.0

enum {
    LEVEL_AHEAD = 2 * PH_RUN,
    LEVEL_MEMORY = 16, /* runs */
    KEPT_BEHIND = 2 * PH_RUN,
    ROWS_PER_TASK = 8,
    ROWS_AHEAD = 3,
    CACHE_LINE = 64
};

static int64_t sample_at(const ph_front *front, int64_t frame)
{
    return frame / PH_FRAME_PARTS * front->bank.spec.frame_eighths;
}

static int64_t offset_span(const ph_front *front)
{
    const double frames = OFFSET_CYCLES / ph_bank_lowest_cycles(&front->bank.spec);
    return sample_at(front, (int64_t)frames + PH_FRAME_PARTS);
}

static int frames_ahead(const ph_front *front)
{
    return front->keep == PH_KEEP_AMPLITUDES ? 0 : LEVEL_AHEAD;
}

static size_t pixel_bytes(const ph_front *front)
{
    return PH_LANES * (front->keep == PH_KEEP_HALF_SHAPES ? sizeof(int16_t) : sizeof(float));
}

/* The frames of input that are needed at once. */
static int64_t ring_frames(const ph_front *front)
{
    const ph_band *longest = &front->bank.bands[0];
    return 2 * (int64_t)longest->size + (front->round + LEVEL_MEMORY) * PH_RUN + LEVEL_AHEAD;
}

double ph_front_plan(ph_front *front, const ph_bank_spec *spec, ph_keep keep, int round)
{
    double bytes = ph_bank_plan(&front->bank, spec);
    front->keep = keep;
    front->round = round;
    for (int b = 0; b < front->bank.band_count; b++) {
        const ph_band *band = &front->bank.bands[b];
        const int capacity = KEPT_BEHIND + front->round * PH_RUN + LEVEL_AHEAD + band->hop;
        /* An odd count of runs keeps the rows out of each other's cache sets. */
        front->stores[b] = (ph_band_store){.capacity = capacity | PH_RUN};
        bytes += (double)capacity * band->rows * (double)(pixel_bytes(front) + sizeof(float));
    }
    return bytes + (double)ring_frames(front) * (double)spec->frame_eighths / PH_FRAME_PARTS *
                       sizeof(float);
}

phast_status ph_front_allocate(phast_ctx *ctx, ph_front *front)
{
    const phast_status status = ph_bank_allocate(ctx, &front->bank);
    if (status)
        return status;
    for (int b = 0; b < front->bank.band_count; b++) {
        ph_band_store *store = &front->stores[b];
        const size_t pixels = (size_t)store->capacity * (size_t)front->bank.bands[b].rows;
        store->pixels = ph_alloc(pixels, pixel_bytes(front));
        store->largest = ph_alloc(pixels, sizeof(float));
        if (!store->pixels || !store->largest)
            return PH_NO_MEMORY(ctx);
    }
    return ph_ring_init(ctx, &front->ring, &front->bank.spec.decimation,
                        sample_at(front, ring_frames(front)), offset_span(front));
}

void ph_front_clear(ph_front *front)
{
    for (int b = 0; b < front->bank.band_count; b++) {
        ph_free(front->stores[b].pixels);
        ph_free(front->stores[b].largest);
    }
    ph_ring_clear(&front->ring);
    ph_bank_clear(&front->bank);
}

void ph_front_reset(ph_front *front, int64_t frame)
{
    const int64_t remembered = frames_ahead(front) ? (LEVEL_MEMORY + 3) * PH_RUN : 0;
    front->peaks_end = frame - remembered > PH_FIRST_FRAME ? frame - remembered : PH_FIRST_FRAME;
    memset(front->peaks, 0, sizeof front->peaks);
    for (int b = 0; b < front->bank.band_count; b++) {
        const int hop = front->bank.bands[b].hop;
        front->stores[b].made = PH_FIRST_FRAME + (front->peaks_end - PH_FIRST_FRAME) / hop * hop;
    }
}

int ph_front_latency(const ph_front *front)
{
    const ph_band *longest = &front->bank.bands[0];
    const int first_wait =
        (int)(OFFSET_CYCLES / ph_bank_lowest_cycles(&front->bank.spec)) + PH_FRAME_PARTS;
    const int block_wait = frames_ahead(front) + longest->hop + longest->margin;
    const int decimator_wait = front->bank.spec.decimation.halvings > 0;
    return (block_wait > first_wait ? block_wait : first_wait) + decimator_wait;
}

static size_t place_of(const ph_band_store *store, int64_t frame)
{
    return (size_t)((frame - PH_FIRST_FRAME) % store->capacity);
}

/* One block of each band that needs one. */
typedef struct {
    ph_front *front;
    int bands[PH_MAX_BANDS], first_task[PH_MAX_BANDS + 1];
    int count;
} block_job;

static void analyse_block(void *job, int task, int worker)
{
    (void)worker;
    ph_front *front = ((block_job *)job)->front;
    const int b = ((block_job *)job)->bands[task];
    ph_band *band = &front->bank.bands[b];
    const int64_t from = sample_at(front, front->stores[b].made - band->margin);
    const int64_t count = sample_at(front, band->hop + 2 * (int64_t)band->margin);
    /* No window reaches the rest of the block. Waiting for it would only add latency. */
    ph_ring_copy(&front->ring, from, count, band->samples, band->block);
    ph_bank_analyse(&front->bank, band);
}

static void keep_row(ph_front *front, int b, int row, int worker)
{
    const ph_band *band = &front->bank.bands[b];
    const ph_band_store *store = &front->stores[b];
    const int64_t end = store->made + band->hop, tail = LEVEL_AHEAD + KEPT_BEHIND + PH_RUN;
    const bool whole = front->ring.whole;
    const bool last = whole && sample_at(front, end - tail) > front->ring.length;
    ph_row_run run = ph_bank_row(&front->bank, band, band->first_row + row, worker, last);
    run.count = PH_RUN;
    for (int64_t frame = store->made; frame < end; frame += PH_RUN, run.places += PH_RUN) {
        if (whole && sample_at(front, frame - tail) > front->ring.length)
            break;
        const size_t place = (size_t)row * (size_t)store->capacity + place_of(store, frame);
        void *pixels = (char *)store->pixels + place * pixel_bytes(front);
        if (front->keep == PH_KEEP_AMPLITUDES)
            front->bank.lanes->amplitudes(&run, pixels);
        else
            front->bank.lanes->shapes(&run, pixels, front->keep == PH_KEEP_HALF_SHAPES,
                                      store->largest + place);
    }
}

static void keep_rows(void *argument, int task, int worker)
{
    const block_job *job = argument;
    int i = 0;
    while (task >= job->first_task[i + 1])
        i++;
    const int first = (task - job->first_task[i]) * ROWS_PER_TASK, b = job->bands[i];
    for (int row = first; row < first + ROWS_PER_TASK && row < job->front->bank.bands[b].rows;
         row++)
        keep_row(job->front, b, row, worker);
}

/* Gives each band that stops short of `end` its next block, if the samples are there. */
static bool make_blocks(ph_front *front, ph_pool *pool, int64_t end)
{
    block_job job = {.front = front};
    for (int b = 0; b < front->bank.band_count; b++) {
        const ph_band *band = &front->bank.bands[b];
        const int64_t made = front->stores[b].made;
        const int64_t samples_end = sample_at(front, made + band->hop + band->margin);
        if (made >= end || !ph_ring_has(&front->ring, samples_end))
            continue;
        ph_ring_prepare(&front->ring, sample_at(front, made - band->margin), samples_end);
        job.first_task[job.count + 1] =
            job.first_task[job.count] + (band->rows + ROWS_PER_TASK - 1) / ROWS_PER_TASK;
        job.bands[job.count++] = b;
    }
    ph_pool_run(pool, analyse_block, &job, job.count);
    ph_pool_run(pool, keep_rows, &job, job.first_task[job.count]);
    for (int i = 0; i < job.count; i++)
        front->stores[job.bands[i]].made += front->bank.bands[job.bands[i]].hop;
    return job.count > 0;
}

static size_t peak_place(int64_t frame)
{
    return (size_t)((frame - PH_FIRST_FRAME) / PH_RUN % PH_LEVEL_RUNS);
}

static float run_peak(const ph_front *front, int64_t frame)
{
    float peaks[PH_RUN] = {0}, peak = 0;
    for (int b = 0; b < front->bank.band_count; b++) {
        const ph_band_store *store = &front->stores[b];
        const float *largest = store->largest + place_of(store, frame);
        for (int row = 0; row < front->bank.bands[b].rows; row++, largest += store->capacity)
            for (int i = 0; i < PH_RUN; i++)
                peaks[i] = largest[i] > peaks[i] ? largest[i] : peaks[i];
    }
    for (int i = 0; i < PH_RUN; i++)
        peak = fmaxf(peak, peaks[i]);
    return peak;
}

/* Makes what it can of the frames before `end`, and returns where those that are made stop. */
static int64_t make_frames(ph_front *front, ph_pool *pool, int64_t end)
{
    while (make_blocks(front, pool, end)) {
    }
    int64_t needed = INT64_MAX;
    for (int b = 0; b < front->bank.band_count; b++) {
        const int64_t made = front->stores[b].made, from = made - front->bank.bands[b].margin;
        end = made < end ? made : end;
        needed = from < needed ? from : needed;
    }
    ph_ring_release(&front->ring, sample_at(front, needed));
    for (; frames_ahead(front) && front->peaks_end < end; front->peaks_end += PH_RUN)
        front->peaks[peak_place(front->peaks_end)] = run_peak(front, front->peaks_end);
    return end;
}

int ph_front_advance(ph_front *front, ph_pool *pool, int64_t frame, int runs)
{
    /* Before a stretch in the middle, the level must learn what came earlier. */
    while (frames_ahead(front) && front->peaks_end < frame) {
        const int64_t end = front->peaks_end + PH_RUN;
        if (make_frames(front, pool, end) < end)
            return 0;
    }
    const int64_t ahead = frame + frames_ahead(front);
    const int64_t end = ahead + (int64_t)(runs < front->round ? runs : front->round) * PH_RUN;
    const int64_t ready = make_frames(front, pool, end) - ahead;
    return ready > 0 ? (int)(ready / PH_RUN) : 0;
}

/* At the start of a run. */
static float level_at(const ph_front *front, int64_t frame)
{
    float level = LEAST_LEVEL, weight = 1;
    for (int64_t run = 1; run >= -LEVEL_MEMORY && frame + run * PH_RUN >= PH_FIRST_FRAME; run--) {
        weight *= run < -2 ? LEVEL_FADE : 1;
        level = fmaxf(level, weight * front->peaks[peak_place(frame + run * PH_RUN)]);
    }
    return level;
}

void ph_front_levels(const ph_front *front, int64_t frame, float levels[PH_RUN])
{
    double level = 0, growth = 1;
    for (int i = 0; i < PH_RUN; i++) {
        const int64_t within = (frame + i) & (PH_RUN - 1), start = frame + i - within;
        if (!i || !within) {
            level = level_at(front, start);
            growth = pow(level_at(front, start + PH_RUN) / level, 1.0 / PH_RUN);
            level *= pow(growth, (double)within);
        }
        levels[i] = (float)level;
        level *= growth;
    }
}

/* Rows lie too far apart for the processor to guess the next. */
static inline __attribute__((always_inline)) void prefetch_run(const void *run, size_t pixel)
{
    for (size_t i = 0; i < PH_RUN * pixel; i += CACHE_LINE)
        __builtin_prefetch((const char *)run + i);
}

static void order_members(const float *restrict lanes, float *restrict members)
{
#pragma GCC unroll 16
    for (int member = 0; member < PH_MEMBER_LANES; member++)
        members[member] = lanes[ph_member_lane(member)];
}

void ph_front_amplitudes(const ph_front *front, int64_t frame, float *amplitudes)
{
    const size_t frame_size = (size_t)front->bank.spec.rows * PH_MEMBER_LANES;
    for (int b = 0; b < front->bank.band_count; b++) {
        const ph_band_store *store = &front->stores[b];
        const size_t rows = (size_t)front->bank.bands[b].rows;
        const size_t row_size = (size_t)store->capacity * PH_LANES;
        const float *first = (const float *)store->pixels + place_of(store, frame) * PH_LANES;
        for (size_t row = 0; row < rows; row++, amplitudes += PH_MEMBER_LANES) {
            const float *lanes = first + row * row_size;
            const bool more = row + ROWS_AHEAD < rows;
            for (size_t i = 0; i < PH_RUN; i++, lanes += PH_LANES) {
                float *members = amplitudes + i * frame_size;
                if (more) {
                    __builtin_prefetch(lanes + ROWS_AHEAD * row_size);
                    __builtin_prefetch(members + (size_t)ROWS_AHEAD * PH_MEMBER_LANES, 1);
                }
                order_members(lanes, members);
            }
        }
    }
}

void ph_front_input(const ph_front *front, int64_t frame, void *input)
{
    float inverse_levels[PH_RUN];
    ph_front_levels(front, frame, inverse_levels);
    for (int i = 0; i < PH_RUN; i++)
        inverse_levels[i] = 1 / inverse_levels[i];
    const size_t stride = (size_t)front->bank.spec.rows * PH_LANES, pixel = pixel_bytes(front);
    char *to = input;
    for (int b = 0; b < front->bank.band_count; b++) {
        const ph_band_store *store = &front->stores[b];
        size_t place = place_of(store, frame);
        for (int row = 0; row < front->bank.bands[b].rows; row++) {
            if (row + ROWS_AHEAD < front->bank.bands[b].rows) {
                const size_t ahead = place + ROWS_AHEAD * (size_t)store->capacity;
                prefetch_run((const char *)store->pixels + ahead * pixel, pixel);
                prefetch_run(store->largest + ahead, sizeof(float));
            }
            front->bank.lanes->input((char *)store->pixels + place * pixel, store->largest + place,
                                     inverse_levels, to, stride,
                                     front->keep == PH_KEEP_HALF_SHAPES);
            place += (size_t)store->capacity;
            to += pixel;
        }
    }
}

void ph_front_largest(const ph_front *front, int64_t frame, float *largest)
{
    const size_t rows = (size_t)front->bank.spec.rows;
    for (int b = 0; b < front->bank.band_count; b++) {
        const ph_band *band = &front->bank.bands[b];
        const ph_band_store *store = &front->stores[b];
        for (int i = 0; i < PH_RUN; i++) {
            const int64_t kept = frame + i > PH_FIRST_FRAME ? frame + i : PH_FIRST_FRAME;
            const float *from = store->largest + place_of(store, kept);
            float *to = largest + (size_t)i * rows + band->first_row;
            for (int row = 0; row < band->rows; row++)
                to[row] = from[(size_t)row * (size_t)store->capacity];
        }
    }
}
