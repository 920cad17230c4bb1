#include "pipeline/mask.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "pipeline/resample.h"

/* The mask scales this multiple of the largest member: interference can hide some amplitude. */
#define HEADROOM 1.5F
/* A mask below this is the network's "no", which would otherwise show as haze. A melody's path
 * can use fainter evidence than the eye. */
#define LEAST_GATE(features) ((features) > 2 ? 0.04 : 0.025)
#define LEAST_GATE_OF_FUNDAMENTALS 0.001F
/* What the options `denoise` and `harmonic_suppression` add to that at their most. */
#define MOST_GATE 0.25
/* Models on the later features draw less noise, but are surer of it, so `denoise` counts for more.
 */
#define SECOND_DENOISE 1.25
/* Decibels below the level at which lines fade out, from no `denoise` to the most. */
#define QUIETEST_DB 85.0
#define DENOISE_DB 60.0
/* A line's sum that is further than these shares from the largest member's is no ripple. A
 * neighbour raises that member more often than it lowers it, so a low sum is sooner believed. */
#define REACH_ABOVE 0.6F
#define REACH_BELOW(features) ((features) > 2 ? 0.32F : 0.35F)

enum { HARMONICS = 16, GROUP = 8 }; /* rows come in multiples of a group */
/* A worker's scratch is the ceiling of a run and a frame more, and then three lines with margins.
 */
enum { CEILING_FRAMES = PH_RUN + 1, SCRATCH_FRAMES = CEILING_FRAMES + 3, MARGIN = 2 * PH_LANES };

phast_status ph_mask_init(phast_ctx *ctx, ph_mask *masking, const phast_model *model,
                          const ph_front *front, const ph_layout *layout)
{
    const ph_bank_spec *inner = &layout->inner;
    *masking = (ph_mask){.front = front,
                         .layout = layout,
                         .outputs = ph_layers_output(&model->layers)->channels,
                         .fundamentals = model->kind != PH_MODEL_TONAL};
    masking->scratch = ph_alloc((size_t)inner->workers * ((size_t)inner->rows + MARGIN),
                                sizeof(float) * SCRATCH_FRAMES);
    double *cycles = ph_alloc((size_t)inner->rows, sizeof *cycles);
    for (int row = 0; cycles && row < inner->rows; row++)
        cycles[row] = ph_bank_row_cycles(inner, row);
    const ph_network_spec spec = {inner->rows, inner->run, inner->workers,
                                  cycles,      inner->cpu, front->spec.type};
    const phast_status status = masking->scratch && cycles
                                    ? ph_network_create(ctx, model, &spec, &masking->network)
                                    : PH_NO_MEMORY(ctx);
    ph_free(cycles);
    return status;
}

void ph_mask_clear(ph_mask *masking)
{
    ph_network_free(masking->network);
    ph_free(masking->scratch);
}

void ph_mask_reset(ph_mask *masking, const phast_opts *opts, int planes)
{
    const double suppression = masking->fundamentals ? opts->harmonic_suppression : 0;
    const double denoise = opts->denoise * (masking->front->spec.features > 1 ? SECOND_DENOISE : 1);
    const double firmness = fmax(denoise, suppression);
    const double least = masking->fundamentals ? LEAST_GATE_OF_FUNDAMENTALS
                                               : LEAST_GATE(masking->front->spec.features);
    masking->gate = (float)(least + MOST_GATE * firmness * firmness);
    masking->quietest = (float)pow(10, (DENOISE_DB * opts->denoise - QUIETEST_DB) / 20);
    masking->planes = planes;
    /* The rows above the highest fundamental are there for its partials alone. */
    const ph_layout *layout = masking->layout;
    const double top = layout->grid.rows * layout->grid.row_step * PH_NETWORK_ROWS_PER_OCTAVE;
    const double drawn =
        masking->fundamentals ? GROUP * ceil((layout->rows_below + top) / GROUP + 1) : INFINITY;
    masking->drawn_rows = (int)fmin(drawn, layout->inner.rows);
    masking->runs_done = 0;
    ph_network_reset(masking->network);
}

/* In place, since a row takes only from those above it. */
static void sum_harmonics(float *largest, int rows, int wanted)
{
    /* round(96 log2 n) */
    static const int shifts[HARMONICS] = {0,   96,  152, 192, 223, 248, 270, 288,
                                          304, 319, 332, 344, 355, 366, 375, 384};
    for (int row = 0; row < wanted; row += GROUP) {
        float sums[GROUP] = {0};
        for (int n = 0; n < HARMONICS && row + shifts[n] < rows; n++) {
            const float *partials = largest + row + shifts[n];
            const int left = rows - row - shifts[n];
            for (int i = 0; left >= GROUP && i < GROUP; i++)
                sums[i] += partials[i];
            for (int i = 0; left < GROUP && i < left; i++)
                sums[i] += partials[i];
        }
        memcpy(largest + row, sums, sizeof sums);
    }
}

static bool is_empty(const float mask[GROUP])
{
    uint32_t bits[GROUP], any = 0;
    memcpy(bits, mask, sizeof bits);
    for (int i = 0; i < GROUP; i++)
        any |= bits[i];
    return !any;
}

/* The largest member reads a lone line's amplitude exactly, while the network's sum across the line
 * ripples as it moves between rows. So a sum that is near the member's is drawn to it. */
static void steady_levels(const float *mask, float *picture, int rows, float reach_below)
{
    for (int row = 0; row < rows; row++) {
        while (row + GROUP <= rows && is_empty(mask + row))
            row += GROUP;
        while (row < rows && mask[row] <= 0)
            row++;
        const int first = row;
        float sum = 0;
        for (; row < rows && mask[row] > 0; row++)
            sum += HEADROOM * mask[row];
        const float off = (sum - 1) / (sum > 1 ? REACH_ABOVE : reach_below);
        const float near = 1 - off * off;
        for (int i = first; near > 0 && i < row; i++)
            picture[i] *= 1 - near * near * (sum - 1) / sum;
    }
}

typedef struct {
    ph_mask *masking;
    int64_t frame;
    float *frames;
    atomic_bool failed;
} mask_job;

/* Turns one frame of the network's logits and of the largest member into the result's planes. */
static void mask_frame(const ph_mask *masking, const float *logits, const float *ceiling,
                       float level, float *spare, float *frame)
{
    const size_t rows = (size_t)masking->drawn_rows, outputs = (size_t)masking->outputs;
    const size_t line = rows + MARGIN;
    float *mask = spare, *picture = spare + line, *own = picture + line + 1;
    for (int output = 0; !output || output + 1 < masking->planes; output++) {
        const ph_fade fade = {HEADROOM, output ? LEAST_GATE_OF_FUNDAMENTALS : masking->gate,
                              masking->quietest, level};
        for (size_t row = 0; outputs > 1 && row < rows; row++)
            own[row] = logits[row * outputs + output];
        if (outputs == 1)
            memcpy(own, logits, rows * sizeof *own);
        own[-1] = own[0];
        own[rows] = own[rows - 1];
        masking->front->bank.lanes->apply_mask(&fade, own, ceiling, (int)rows, mask, picture);
        if (!masking->fundamentals && masking->front->spec.features > 1)
            steady_levels(mask, picture, (int)rows, REACH_BELOW(masking->front->spec.features));
        if (!output)
            ph_resample_rows(masking->layout, picture, frame, masking->planes);
        if (masking->planes > 1)
            ph_resample_rows(masking->layout, mask, frame + 1 + output, masking->planes);
    }
}

static void mask_run(void *argument, int task, int worker)
{
    mask_job *job = argument;
    const ph_mask *masking = job->masking;
    const ph_front *front = masking->front;
    const size_t rows = (size_t)masking->layout->inner.rows;
    const size_t run = (size_t)front->bank.spec.run;
    const size_t frame_size = (size_t)masking->layout->grid.rows * (size_t)masking->planes;
    const int64_t frame = job->frame + (int64_t)(task * run);
    float *frames = job->frames + (size_t)task * run * frame_size;
    float *largest = masking->scratch + (size_t)worker * SCRATCH_FRAMES * (rows + MARGIN),
          levels[PH_RUN];
    ph_front_input(front, frame, ph_network_input(masking->network, worker));
    const float *logits = ph_network_run(masking->network, worker, masking->runs_done + task);
    if (!logits) {
        atomic_store(&job->failed, true);
        return;
    }
    ph_front_largest(front, frame - front->spec.delay, largest);
    ph_level_read(&front->level, frame - front->spec.delay, levels);
    for (size_t i = 0; i < run; i++) {
        if (masking->fundamentals)
            sum_harmonics(largest + i * rows, (int)rows, masking->drawn_rows);
        mask_frame(masking, logits + i * rows * (size_t)masking->outputs, largest + i * rows,
                   levels[i], largest + CEILING_FRAMES * rows, frames + i * frame_size);
    }
    /* A network that reads few frames draws lines whose level flickers. */
    if (masking->planes == 1 && ph_front_is_coarse(front))
        ph_smooth_frames(frames, run, frame_size, frame_size, frames,
                         frames + (run - 1) * frame_size);
}

phast_status ph_mask_run(phast_ctx *ctx, ph_mask *masking, ph_pool *pool, int64_t frame, int runs,
                         float *frames)
{
    mask_job job = {.masking = masking, .frame = frame};
    job.frames = frames;
    const phast_status status = ph_network_check_room(ctx, masking->network);
    if (status)
        return status;
    ph_pool_run(pool, mask_run, &job, runs);
    masking->runs_done += runs;
    if (atomic_load(&job.failed))
        return PH_FAIL(ctx, PHAST_ERROR_BACKEND, "oneDNN failed to run the network");
    return PHAST_OK;
}
