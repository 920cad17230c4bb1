#include "rhythm/learnt.h"

#include <string.h>

#include "base/context.h"
#include "base/pool.h"
#include "nn/network.h"
#include "os/vector.h"
#include "rhythm/semitones.h"

enum { STRIP = 128, STRIPS_PER_ROUND = 8, FRAME_SIZE = PH_SEMITONES * PH_SEMITONE_PLANES };

typedef struct {
    ph_network *network;
    ph_number_type type;
    const phast_tfr *semitones;
    ph_onsets *onsets;
    int64_t lead, delay; /* in frames: the silence before the semitones, and the network's lag */
    int64_t first_strip; /* of this round */
    atomic_bool failed;
} job;

static float probability(float logit)
{
    return 1 / (1 + expf(-logit));
}

/* A frame of the network is two of the onsets, which may begin on the second. */
static void keep_frame(ph_onsets *onsets, int64_t frame, const float *logits)
{
    for (int half = 0; half < 2; half++) {
        const int64_t at = 2 * frame + half - onsets->first % 2;
        if (at < 0 || at >= onsets->count)
            continue;
        onsets->beat[at] = probability(logits[PH_BEAT_OUTPUT + half]);
        onsets->downbeat[at] = probability(logits[PH_DOWNBEAT_OUTPUT + half]);
        onsets->pulse[at] = probability(logits[PH_PULSE_OUTPUT]);
        onsets->level[at] = 1;
        onsets->strength[at] = onsets->beat[at] + onsets->downbeat[at];
    }
}

static void run_strip(void *user, int task, int worker)
{
    job *own = user;
    const int64_t strip = own->first_strip + task, first = strip * STRIP - own->lead;
    void *input = ph_network_input(own->network, worker);
    const float gain = own->type == PH_U8 ? 1 / PH_SEMITONE_STEP : 1;
    memset(input, 0, ph_number_bytes(own->type) * STRIP * FRAME_SIZE);
    for (int64_t i = first < 0 ? -first : 0; i < STRIP && first + i < own->semitones->grid.frames;
         i++) {
        const float *frame = own->semitones->values + (first + i) * FRAME_SIZE;
        for (size_t k = 0; k < FRAME_SIZE; k += PH_WIDTH)
            vec_put(input, (size_t)i * FRAME_SIZE + k, gain * vec_load(frame + k), own->type);
    }
    const float *logits = ph_network_run(own->network, worker, strip);
    if (!logits)
        atomic_store(&own->failed, true);
    for (int64_t i = 0; logits && i < STRIP; i++)
        keep_frame(own->onsets, first + i - own->delay, logits + i * PH_BEAT_OUTPUTS);
}

static phast_status run(phast_ctx *ctx, const phast_model *model, const phast_tfr *semitones,
                        phast_opts *opts, ph_onsets *onsets)
{
    /* The network's strides fall on the same frames of the input, whatever the span. */
    const int step = ph_layers_largest_step(&model->layers);
    const int history = (ph_layers_history(&model->layers) + step - 1) / step * step;
    job all = {.semitones = semitones,
               .onsets = onsets,
               .lead = history + onsets->first / 2 % step,
               .delay = ph_layers_delay(&model->layers)};
    phast_status status = ph_network_choose_type(ctx, model, &opts->precision, &all.type);
    if (status)
        return status;
    const int64_t strips = (all.lead + semitones->grid.frames + all.delay + STRIP - 1) / STRIP;
    const ph_network_spec spec = {.rows = PH_SEMITONES,
                                  .frames = STRIP,
                                  .workers =
                                      (int)fmin(ph_thread_count(opts->threads), STRIPS_PER_ROUND),
                                  .cpu = ph_cpu_level(),
                                  .type = all.type};
    ph_pool *pool = NULL;
    status = ph_network_create(ctx, model, &spec, &all.network);
    if (!status)
        status = ph_pool_create(ctx, spec.workers, &pool);
    for (; all.first_strip < strips && !status; all.first_strip += STRIPS_PER_ROUND) {
        const int count = (int)fmin((double)(strips - all.first_strip), STRIPS_PER_ROUND);
        status = ph_network_check_room(ctx, all.network);
        if (status)
            break;
        ph_pool_run(pool, run_strip, &all, count);
        status = atomic_load(&all.failed)
                     ? PH_FAIL(ctx, PHAST_ERROR_BACKEND, "oneDNN could not run the beat model")
                     : ph_progress(ctx, (double)(all.first_strip + count) / (double)strips);
    }
    ph_pool_free(pool);
    ph_network_free(all.network);
    return status;
}

/* Of the short window, over the two frames around this one. */
static float rise_at(const phast_tfr *semitones, int64_t frame)
{
    if (frame < 1 || frame + 1 >= semitones->grid.frames)
        return 0;
    const float *now = semitones->values + frame * FRAME_SIZE;
    float sum = 0;
    for (int i = 0; i < FRAME_SIZE; i += PH_SEMITONE_PLANES)
        sum += fmaxf(now[i + FRAME_SIZE] - now[i - FRAME_SIZE], 0);
    return sum / PH_SEMITONES;
}

/* A compressed level rises half a frame before the sound does. */
static void measure_rises(const phast_tfr *semitones, ph_onsets *onsets)
{
    for (int64_t i = 1; i < onsets->count; i++) {
        const int64_t half = i + onsets->first % 2;
        onsets->rise[i] = (rise_at(semitones, (half - 1) / 2) + rise_at(semitones, half / 2)) / 2;
    }
    /* The first frames have nothing to rise from, so they take the model's word for it. */
    enum { OPENING = 2, CONTEXT = 200 };
    float largest = 0;
    for (int64_t i = 0; i < onsets->count && i < CONTEXT; i++)
        largest = fmaxf(largest, onsets->rise[i]);
    for (int64_t i = 0; i < onsets->count && i < OPENING; i++)
        onsets->rise[i] = onsets->beat[i] * largest;
}

phast_status ph_learnt_onsets(phast_ctx *ctx, const phast_tfr *semitones, const phast_opts *opts,
                              phast_info *info, ph_onsets *onsets)
{
    const phast_model *model;
    phast_status status = ph_model_of_kind(ctx, PH_MODEL_BEAT, opts->model, &model);
    if (!status) {
        ph_info_add_model(info, model->hash);
        info->opts.fmin = semitones->info.opts.fmin;
        info->opts.fmax = semitones->info.opts.fmax;
        status = run(ctx, model, semitones, &info->opts, onsets);
        measure_rises(semitones, onsets);
    }
    return status;
}
