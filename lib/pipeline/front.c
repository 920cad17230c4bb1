#include "pipeline/front.h"

#include <math.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "model/metadata.h"
#include "plan/layout.h"

/* The DC offset at each end is the mean over this many cycles of the lowest row. */
#define OFFSET_CYCLES 6.0

enum { ROWS_PER_TASK = 8, LEVEL_AHEAD = 2 * PH_RUN, SILENCE_FRAMES = 8 };
/* From the third features on, the level reads only the pixels that the bank makes at any step. */
enum { LEVEL_STEP = 4 };

static int64_t sample_at(const ph_front *front, int64_t frame)
{
    return frame / PH_FRAME_PARTS * front->bank.spec.frame_eighths;
}

/* A live bank cannot wait for a better estimate than its first block gives. */
static int offset_frames(const ph_front *front)
{
    if (ph_run_length(front) == PH_LIVE_RUN)
        return front->bank.bands[0].hop + front->bank.bands[0].ahead;
    return (int)(OFFSET_CYCLES / ph_bank_lowest_cycles(&front->bank.spec)) + PH_FRAME_PARTS;
}

static bool remembers_far(const ph_front *front)
{
    return front->spec.features > 2 && front->ring.parts == 1 &&
           front->spec.history - front->spec.delay > 3 * PH_RUN;
}

bool ph_front_is_coarse(const ph_front *front)
{
    const int step = front->bank.spec.frame_step;
    return step > 2 && front->spec.delay >= 2 * step;
}

static int frames_behind(const ph_front *front)
{
    const int behind =
        front->spec.delay + (ph_front_is_coarse(front) ? front->bank.spec.frame_step : 0);
    return (behind + ph_run_length(front) - 1) / ph_run_length(front) * ph_run_length(front);
}

static size_t cell_bytes(const ph_front *front)
{
    const size_t frames = ph_kept_frames((size_t)ph_run_frames(front));
    const size_t kept[] = {frames * PH_LANES * sizeof(float),
                           frames * PH_LANES * ph_number_bytes(front->spec.type), sizeof(ph_cues),
                           frames * PH_KEPT_CUES * sizeof(int16_t)};
    return frames * sizeof(float) + kept[front->spec.features];
}

/* The frames of input that are needed at once. */
static int64_t ring_frames(const ph_front *front)
{
    const ph_band *longest = &front->bank.bands[0];
    return 2 * (int64_t)longest->size + front->spec.round * ph_run_length(front) + PH_LEVEL_MEMORY +
           LEVEL_AHEAD;
}

/* Early enough that the network sees silence before the signal, and not its own padding. A live
 * stream does without, since its first block has to be quick. */
static int first_frame(const ph_bank_spec *bank, const ph_front_spec *spec)
{
    const int unseen = (spec->history - spec->delay + PH_RUN - 1) / PH_RUN;
    const int least = spec->features > 2 ? 3 : 2;
    const int runs = bank->run == PH_LIVE_RUN               ? 1
                     : spec->features > 2 && unseen > least ? unseen
                                                            : least;
    return runs * PH_RUN < -PH_FIRST_FRAME ? -runs * PH_RUN : PH_FIRST_FRAME;
}

double ph_front_plan(ph_front *front, const ph_bank_spec *bank, const ph_front_spec *spec)
{
    double bytes = ph_bank_plan(&front->bank, bank);
    const bool level_is_late =
        !spec->features || bank->prompt || (spec->features > 1 && bank->short_blocks);
    front->spec = *spec;
    front->cell_bytes = cell_bytes(front);
    front->level.first = first_frame(bank, spec);
    front->level.run = bank->run;
    front->level.ahead = level_is_late ? 0 : LEVEL_AHEAD;
    for (int b = 0; b < front->bank.band_count; b++) {
        const ph_band *band = &front->bank.bands[b];
        const int runs =
            (frames_behind(front) + front->level.ahead + band->hop) / ph_run_length(front) +
            spec->round;
        front->stores[b] = (ph_band_store){.capacity = runs};
        bytes += (double)runs * band->rows * (double)front->cell_bytes;
    }
    return bytes + (double)ring_frames(front) * (double)bank->frame_eighths / PH_FRAME_PARTS *
                       sizeof(float);
}

phast_status ph_front_allocate(phast_ctx *ctx, ph_front *front)
{
    const phast_status status = ph_bank_allocate(ctx, &front->bank);
    if (status)
        return status;
    for (int b = 0; b < front->bank.band_count; b++) {
        ph_band_store *store = &front->stores[b];
        store->cells = ph_alloc((size_t)store->capacity * (size_t)front->bank.bands[b].rows,
                                front->cell_bytes);
        if (!store->cells)
            return PH_NO_MEMORY(ctx);
    }
    const ph_bank_spec *bank = &front->bank.spec;
    front->widths = ph_alloc((size_t)front->bank.row_count, sizeof *front->widths);
    if (!front->widths)
        return PH_NO_MEMORY(ctx);
    for (int row = 0; row < front->bank.row_count; row++)
        front->widths[row] = (float)ph_wavelet_width(ph_bank_row_cycles(bank, row * bank->row_step),
                                                     PH_NETWORK_ROWS_PER_OCTAVE);
    return ph_ring_init(ctx, &front->ring, &front->bank.spec.decimation,
                        sample_at(front, ring_frames(front)),
                        sample_at(front, offset_frames(front)));
}

void ph_front_clear(ph_front *front)
{
    for (int b = 0; b < front->bank.band_count; b++)
        ph_free(front->stores[b].cells);
    ph_free(front->widths);
    ph_ring_clear(&front->ring);
    ph_bank_clear(&front->bank);
}

void ph_front_reset(ph_front *front, int64_t frame)
{
    ph_level_reset(&front->level, frame);
    if (!front->spec.features)
        front->level.end = frame;
    /* The blocks fall as they do for the features alone, however far back a network looks. */
    const int origin = front->level.first > -3 * PH_RUN ? front->level.first : -3 * PH_RUN;
    for (int b = 0; b < front->bank.band_count; b++) {
        const int hop = front->bank.bands[b].hop;
        const int64_t late = ((front->level.end - origin) % hop + hop) % hop;
        front->stores[b].made = front->level.end - late;
    }
}

int ph_front_latency(const ph_front *front)
{
    const ph_band *longest = &front->bank.bands[0];
    const int first_wait = offset_frames(front);
    const int block_wait = front->level.ahead + longest->hop + longest->ahead;
    const int decimator_wait = front->bank.spec.decimation.halvings > 0;
    return (block_wait > first_wait ? block_wait : first_wait) + decimator_wait;
}

/* One block of each band that needs one. */
typedef struct {
    ph_front *front;
    int bands[PH_MAX_BANDS], first_task[PH_MAX_BANDS + 1];
    int count;
} block_job;

static float smooth_step(int64_t done, int64_t span)
{
    const float share = (float)done / (float)span;
    return share * share * (3 - 2 * share);
}

/* Brings the first `rise` and the last `fall` of `count` real samples to their mean, which then
 * fills the block: a sudden end would be a click. */
static void fade_ends(ph_band *band, int64_t count, int64_t rise, int64_t fall)
{
    enum { WAYS = 8 }; /* independent sums, which vectorise */
    float *block = band->block;
    double sums[WAYS] = {0}, total = 0;
    for (int64_t i = 0; i + WAYS <= count; i += WAYS)
        for (int way = 0; way < WAYS; way++)
            sums[way] += block[i + way];
    for (int64_t i = 0; i < WAYS; i++)
        total += sums[i] + (i < count % WAYS ? block[count - 1 - i] : 0);
    const float mean = (float)(total / (double)count);
    for (int32_t i = 0; i < rise; i++)
        block[i] = mean + (block[i] - mean) * smooth_step(i, rise);
    for (int32_t i = 1; i <= fall; i++)
        block[count - i] = mean + (block[count - i] - mean) * smooth_step(i, fall);
    for (int64_t i = count; i < band->samples; i++)
        block[i] = mean;
}

static int64_t leading_silence(const float *block, int64_t count)
{
    int64_t same = 1;
    while (same < count && block[same] == block[0])
        same++;
    return same;
}

static void analyse_block(void *job, int task, int worker)
{
    (void)worker;
    ph_front *front = ((block_job *)job)->front;
    const int b = ((block_job *)job)->bands[task];
    ph_band *band = &front->bank.bands[b];
    const int64_t from = sample_at(front, front->stores[b].made - band->margin);
    const int64_t count = sample_at(front, (int64_t)band->margin + band->hop + band->ahead);
    /* No window reaches the rest of the block. Waiting for it would only add latency. */
    ph_ring_copy(&front->ring, from, count, band->samples, band->block);
    if (remembers_far(front))
        front->stores[b].sound_from = from + leading_silence(band->block, count);
    if (band->ahead < band->margin)
        fade_ends(band, count, band->cut_behind ? count / 2 : 0, sample_at(front, PH_FRAME_PARTS));
    ph_bank_analyse(&front->bank, band);
}

/* Far into digital silence a row holds mostly what leaks within its block, which the level would
 * raise. A network that remembers so far back would then depend on where the blocks fall. */
static void clear_silence(const ph_front *front, int b, const ph_row_run *run)
{
    const ph_band_store *store = &front->stores[b];
    const int64_t reach = sample_at(front, SILENCE_FRAMES), step = front->bank.spec.frame_step;
    const int64_t first = sample_at(front, store->made), eighths = front->bank.spec.frame_eighths;
    for (int64_t i = 0; i < run->count; i++) {
        if (first + i * step * eighths / PH_FRAME_PARTS + reach > store->sound_from)
            return;
        run->points[run->places[i]] = (ph_point){0};
    }
}

static void keep_row(ph_front *front, int b, int row, int worker)
{
    const ph_band *band = &front->bank.bands[b];
    const ph_band_store *store = &front->stores[b];
    const int64_t end = store->made + band->hop,
                  tail = front->level.ahead + frames_behind(front) + ph_run_length(front);
    const bool whole = front->ring.whole;
    ph_row_run run = ph_bank_row(&front->bank, band, band->first_row + row, worker);
    if (remembers_far(front))
        clear_silence(front, b, &run);
    run.count = ph_run_frames(front);
    const float width = front->widths[band->first_row + row];
    for (int64_t frame = store->made; frame < end;
         frame += ph_run_length(front), run.places += run.count) {
        if (whole && sample_at(front, frame - tail) > front->ring.length)
            break;
        if (frame < front->level.first)
            continue;
        char *cell = ph_first_cell(front, b, frame) + (size_t)row * front->cell_bytes;
        const ph_lanes *lanes = front->bank.lanes;
        void *kept = ph_after_largest(front, cell);
        if (front->spec.features == 3)
            lanes->reassigned(&run, width, kept, (float *)cell);
        else if (front->spec.features == 2)
            lanes->cues(&run, width * width, kept, (float *)cell);
        else if (front->spec.features == 1)
            lanes->shapes(&run, kept, front->spec.type == PH_BF16, (float *)cell);
        else
            lanes->amplitudes(&run, kept);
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
        const int64_t samples_end = sample_at(front, made + band->hop + band->ahead);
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

static float run_peak(const ph_front *front, int64_t frame)
{
    const ph_bank_spec *spec = &front->bank.spec;
    const int step = front->spec.features > 2 ? LEVEL_STEP : 1, frames = ph_run_frames(front);
    float peaks[PH_RUN] = {0}, peak = 0;
    for (int b = 0, row = 0; b < front->bank.band_count; b++) {
        const ph_band *band = &front->bank.bands[b];
        const char *cells = ph_first_cell(front, b, frame);
        for (; row < band->first_row + band->rows; row += step / spec->row_step) {
            const float *largest =
                (const float *)(cells + (size_t)(row - band->first_row) * front->cell_bytes);
            for (int i = 0; i < frames; i++)
                peaks[i] = largest[i] > peaks[i] ? largest[i] : peaks[i];
        }
    }
    for (int i = 0; i < frames; i += step / spec->frame_step)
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
    while (front->spec.features && front->level.end < end)
        ph_level_add(&front->level, run_peak(front, front->level.end));
    return end;
}

int ph_front_advance(ph_front *front, ph_pool *pool, int64_t frame, int runs)
{
    /* Before a stretch in the middle, the level must learn what came earlier. */
    while (front->spec.features && front->level.end < frame) {
        const int64_t end = front->level.end + ph_run_length(front);
        if (make_frames(front, pool, end) < end)
            return 0;
    }
    const int64_t ahead = frame + front->level.ahead;
    const int64_t end = ahead + (int64_t)(runs < front->spec.round ? runs : front->spec.round) *
                                    ph_run_length(front);
    const int64_t ready = make_frames(front, pool, end) - ahead;
    return ready > 0 ? (int)(ready / ph_run_length(front)) : 0;
}
