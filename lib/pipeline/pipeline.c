#include "pipeline/pipeline.h"

#include <string.h>

#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"
#include "pipeline/clean.h"
#include "pipeline/plans.h"
#include "pipeline/resample.h"
#include "plan/coverage.h"

struct ph_pipeline {
    ph_product product;
    phast_info info;
    ph_signal input;
    phast_opts given;
    int32_t planes;
    ph_plans *plans;
    ph_layout *layout; /* the plans's */
    ph_pool *pool;
    ph_cleaner *cleaner;
    ph_hopper hopper;
    int delay, history; /* frames by which a run's output lags, and that it looks back */
    int64_t next_run;   /* the frame at which it starts */
    /* The round that was made last. */
    float *frames, *scratch;
    int64_t first;
    int count;
    ph_energy energy;
    double standing, drawn; /* the plan's, and the sum of the powers of */
    int64_t drawn_frames;   /* so many frames */
    int warnings_at_open;
    bool broken;
};

size_t ph_pipeline_frame_size(const ph_pipeline *pipeline)
{
    return (size_t)pipeline->layout->grid.rows * (size_t)pipeline->planes;
}

static void restart(ph_pipeline *pipeline)
{
    ph_plans *plans = pipeline->plans;
    ph_hopper_seek(&pipeline->hopper, pipeline->layout->first_frame);
    const int first = plans->front.level.first;
    const int64_t from = pipeline->hopper.input - pipeline->history - first;
    pipeline->next_run = first + (from > 0 ? from / PH_RUN * PH_RUN : 0);
    pipeline->first = pipeline->next_run - pipeline->delay;
    pipeline->count = 0;
    pipeline->broken = false;
    ph_ring_reset(&plans->front.ring, &pipeline->input, pipeline->info.opts.channel);
    /* A band that no survey chose may leave much out, unless its rows are evenly spaced. What
     * lies outside a voice's band is meant to be left out. */
    const ph_layout *layout = pipeline->layout;
    ph_band *longest = &plans->front.bank.bands[0];
    longest->energy = layout->grid.scale == PHAST_SCALE_LOG && !pipeline->given.needs.kind &&
                              pipeline->given.follow != PH_FOLLOW_VOICE
                          ? &pipeline->energy
                          : NULL;
    ph_energy_reset(&pipeline->energy, pipeline->info.opts.fmin / layout->rate,
                    layout->inner.top_cycles / layout->time_scale / layout->rate, longest->samples);
    ph_front_reset(&plans->front, pipeline->next_run);
    if (plans->model)
        ph_mask_reset(&plans->masking, &pipeline->info.opts,
                      pipeline->product == PH_PRODUCT_EVIDENCE ? pipeline->planes : 1);
    if (pipeline->cleaner)
        ph_cleaner_reset(pipeline->cleaner);
}

static phast_status choose_model(phast_ctx *ctx, ph_product product, const phast_opts *opts,
                                 const phast_model **model)
{
    const bool constellation = product == PH_PRODUCT_CLAWT;
    if (product == PH_PRODUCT_FEATURES || (constellation && !opts->clean))
        return PHAST_OK;
    const bool harmonic = opts->harmonic && !constellation;
    if (!opts->model)
        return ph_model_of_kind(ctx, harmonic ? PH_MODEL_HARMONIC : PH_MODEL_TONAL, NULL, model);
    if (opts->model->kind == PH_MODEL_BEAT)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "a beat model gives onsets, and draws no picture");
    const bool tonal = opts->model->kind == PH_MODEL_TONAL;
    if (tonal ? harmonic : constellation)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "this needs a %s model, and the one given is %s",
                       tonal ? "harmonic" : "tonal", ph_model_kind_name(opts->model->kind));
    *model = opts->model;
    return PHAST_OK;
}

static phast_status specify_front(phast_ctx *ctx, ph_pipeline *pipeline, const phast_model *model,
                                  int workers, ph_front_spec *spec)
{
    phast_opts *opts = &pipeline->info.opts;
    /* Threads wait for each other after a round, and the physics operator sets up for each. */
    const bool cleaning = model && pipeline->product == PH_PRODUCT_CLAWT;
    *spec =
        (ph_front_spec){.round = cleaning || workers > 2 ? PH_MAX_ROUND
                                 : workers == 2          ? PH_MAX_ROUND / 2
                                                         : 2,
                        .features = pipeline->product == PH_PRODUCT_FEATURES ? opts->features : 0};
    if (!model)
        return PHAST_OK;
    spec->features = opts->features = model->features;
    spec->delay = ph_layers_delay(&model->layers);
    spec->history = ph_layers_history(&model->layers);
    return ph_network_choose_type(ctx, model, &opts->precision, &spec->type);
}

int32_t ph_evidence_planes(const ph_plan *plan, const phast_model *model)
{
    const int outputs = ph_layers_output(&model->layers)->channels;
    const int wanted =
        plan->analysis == PH_NOTES ? outputs : 1 + (plan->opts.follow == PH_FOLLOW_VOICE);
    return 1 + (wanted < outputs ? wanted : outputs);
}

static int32_t planes_of(ph_product product, const ph_plan *plan, const phast_model *model,
                         int features)
{
    if (product == PH_PRODUCT_CLAWT)
        return PH_MEMBER_LANES;
    if (product == PH_PRODUCT_FEATURES)
        return 1 + ph_features_inputs(features);
    return product == PH_PRODUCT_EVIDENCE && model ? ph_evidence_planes(plan, model) : 1;
}

static phast_status resolve(phast_ctx *ctx, ph_pipeline *pipeline, const phast_model *model,
                            const ph_plan *plan, ph_layout *layout)
{
    const bool features = pipeline->product == PH_PRODUCT_FEATURES;
    const phast_status status = ph_layout_resolve(ctx, plan->rows, plan->signal.rate,
                                                  plan->signal.length, &pipeline->info, layout);
    if (status)
        return status;
    const int version = model ? model->features : features ? pipeline->info.opts.features : 0;
    const ph_size steps = model ? model->layers.at[0].step : (ph_size){1, 1};
    if (version)
        layout->inner.rows += -layout->inner.rows & (ph_features_row_multiple(version) - 1);
    layout->inner.frame_step = steps.frames;
    layout->inner.row_step = steps.rows;
    layout->inner.derivative = version > 2;
    /* Windows are cut short only for fundamentals, which are read from partials whose windows are
     * short already. */
    layout->inner.prompt = layout->inner.short_blocks && layout->grid.scale == PHAST_SCALE_LOG &&
                           pipeline->info.opts.harmonic &&
                           (features || pipeline->product == PH_PRODUCT_EVIDENCE);
    const bool live = layout->inner.prompt && version > 2 &&
                      (!model || ph_layers_largest_step(&model->layers) <= PH_LIVE_RUN);
    layout->inner.prompt &= live || version < 3;
    layout->inner.run = live ? PH_LIVE_RUN : PH_RUN;
    if (features)
        layout->grid = ph_layout_inner_grid(layout);
    if (model) {
        ph_layout_check_model(layout, model, &pipeline->info);
        ph_info_add_model(&pipeline->info, model->hash);
        pipeline->info.opts.harmonic = model->kind != PH_MODEL_TONAL;
    }
    return PHAST_OK;
}

static phast_status allocate_stages(phast_ctx *ctx, ph_pipeline *pipeline)
{
    const ph_layout *layout = pipeline->layout = &pipeline->plans->layout;
    const size_t round = (size_t)pipeline->plans->front.spec.round * (size_t)layout->inner.run;
    const bool masked = pipeline->plans->model;
    pipeline->delay = pipeline->plans->front.spec.delay;
    pipeline->history = pipeline->plans->front.spec.history;
    if (masked && pipeline->product == PH_PRODUCT_CLAWT) {
        const phast_status status = ph_cleaner_create(ctx, layout, &pipeline->cleaner);
        if (status)
            return status;
        pipeline->delay += ph_cleaner_reach(pipeline->cleaner);
        pipeline->history += ph_cleaner_reach(pipeline->cleaner);
    }
    const bool staged = pipeline->cleaner || pipeline->product == PH_PRODUCT_FEATURES;
    pipeline->frames = ph_alloc(round * ph_pipeline_frame_size(pipeline), sizeof(float));
    pipeline->scratch =
        ph_alloc(staged ? round * ph_pipeline_frame_size(pipeline) : 0, sizeof(float));
    if (!pipeline->frames || !pipeline->scratch)
        return PH_NO_MEMORY(ctx);
    const phast_status status =
        ph_hopper_init(ctx, &pipeline->hopper, layout->grid.hop / layout->time_scale,
                       ph_pipeline_frame_size(pipeline));
    return status ? status : ph_pool_create(ctx, layout->inner.workers, &pipeline->pool);
}

phast_status ph_pipeline_open(phast_ctx *ctx, ph_product product, const ph_plan *plan,
                              ph_pipeline **pipeline)
{
    const phast_opts *opts = &plan->opts;
    *pipeline = NULL;
    ph_pipeline *made = ph_alloc(1, sizeof *made);
    if (!made)
        return PH_NO_MEMORY(ctx);
    made->product = product;
    made->input = plan->signal;
    made->given = plan->given;
    made->standing = plan->standing;
    ph_info_init(&made->info, opts);
    ph_inherit_info(&made->info, &plan->info);
    const phast_model *model = NULL;
    ph_layout layout;
    ph_front_spec front;
    phast_status status = choose_model(ctx, product, opts, &model);
    if (!status)
        status = resolve(ctx, made, model, plan, &layout);
    if (!status)
        status = specify_front(ctx, made, model, layout.inner.workers, &front);
    made->planes = planes_of(product, plan, model, made->info.opts.features);
    if (!status)
        status = ph_plans_acquire(ctx, &layout, model, &front, opts, &made->plans);
    if (!status)
        status = allocate_stages(ctx, made);
    if (status) {
        ph_pipeline_close(NULL, made);
        return status;
    }
    made->warnings_at_open = made->info.warning_count;
    restart(made);
    *pipeline = made;
    return PHAST_OK;
}

void ph_pipeline_close(phast_ctx *ctx, ph_pipeline *pipeline)
{
    if (!pipeline)
        return;
    ph_pool_free(pipeline->pool);
    ph_plans_release(ctx, pipeline->plans);
    ph_cleaner_free(pipeline->cleaner);
    ph_hopper_clear(&pipeline->hopper);
    ph_free(pipeline->frames);
    ph_free(pipeline->scratch);
    ph_free(pipeline);
}

const phast_grid *ph_pipeline_grid(const ph_pipeline *pipeline)
{
    return &pipeline->layout->grid;
}

const phast_info *ph_pipeline_info(const ph_pipeline *pipeline)
{
    return &pipeline->info;
}

int32_t ph_pipeline_planes(const ph_pipeline *pipeline)
{
    return pipeline->planes;
}

int32_t ph_pipeline_image_kind(const ph_pipeline *pipeline)
{
    if (pipeline->product == PH_PRODUCT_CLAWT)
        return PHAST_IMAGE_CLAWT;
    if (pipeline->product == PH_PRODUCT_FEATURES)
        return PHAST_IMAGE_FEATURES;
    return pipeline->info.opts.harmonic ? PHAST_IMAGE_HARMONIC : PHAST_IMAGE_TONAL;
}

double ph_pipeline_latency(const ph_pipeline *pipeline)
{
    const double frames = ph_front_latency(&pipeline->plans->front) + pipeline->delay +
                          (pipeline->hopper.ratio == 1 ? 0 : pipeline->hopper.ratio / 2 + 1);
    return frames * pipeline->layout->time_scale;
}

int64_t ph_pipeline_write(ph_pipeline *pipeline, const float *samples, int64_t length)
{
    return ph_ring_write(&pipeline->plans->front.ring, samples, length);
}

int64_t ph_pipeline_room(const ph_pipeline *pipeline)
{
    return ph_ring_room(&pipeline->plans->front.ring);
}

void ph_pipeline_end(ph_pipeline *pipeline)
{
    ph_ring_end(&pipeline->plans->front.ring);
}

/* The last frame that hears the input, as far as that is known. */
static int64_t last_frame(const ph_pipeline *pipeline)
{
    const ph_ring *ring = &pipeline->plans->front.ring;
    return ring->whole ? ring->length * PH_FRAME_PARTS / pipeline->layout->inner.frame_eighths + 1
                       : INT64_MAX;
}

static void copy_run(void *argument, int task, int worker)
{
    (void)worker;
    const ph_pipeline *pipeline = argument;
    const ph_front *front = &pipeline->plans->front;
    const size_t run = (size_t)front->bank.spec.run;
    const int64_t frame = pipeline->next_run + (int64_t)(task * run);
    const size_t offset = (size_t)task * run * ph_pipeline_frame_size(pipeline);
    float *frames = pipeline->frames + offset;
    if (pipeline->product == PH_PRODUCT_CLAWT) {
        ph_front_amplitudes(front, frame, frames);
        return;
    }
    const size_t pixels = run * (size_t)pipeline->layout->grid.rows;
    const size_t inputs = (size_t)pipeline->planes - 1;
    const float shift = front->spec.features > 1 ? 128 * PH_INPUT_STEP : 0; /* back to about 0 */
    float *input = pipeline->scratch + offset, *largest = input + pixels * inputs;
    ph_front_input(front, frame, input);
    ph_front_largest(front, frame, largest);
    for (size_t i = 0; i < pixels; i++, frames += inputs + 1) {
        for (size_t k = 0; k < inputs; k++)
            frames[k] = input[i * inputs + k] - shift;
        frames[inputs] = largest[i];
    }
}

static void add_drawn(ph_pipeline *pipeline, int64_t last)
{
    const phast_opts *opts = &pipeline->info.opts;
    const double first = fmax((opts->start - opts->time_origin) / opts->time_scale, 0);
    const int reach = 3 * (1 + (opts->bins_per_octave - 1) / PH_NETWORK_ROWS_PER_OCTAVE);
    for (int i = 0; i < pipeline->count && pipeline->first + i <= last; i++)
        if ((double)(pipeline->first + i) >= first) {
            pipeline->drawn +=
                ph_frame_power(pipeline->frames + (size_t)i * ph_pipeline_frame_size(pipeline),
                               pipeline->layout->grid.rows, reach);
            pipeline->drawn_frames++;
        }
}

static phast_status make_round(phast_ctx *ctx, ph_pipeline *pipeline, bool *made)
{
    ph_plans *plans = pipeline->plans;
    const int64_t last = last_frame(pipeline);
    const int64_t left = last == INT64_MAX ? last : last + pipeline->delay - pipeline->next_run;
    const int run = pipeline->layout->inner.run;
    const int wanted = left / run < PH_MAX_ROUND ? (int)(left / run) + 1 : PH_MAX_ROUND;
    const int runs = ph_front_advance(&plans->front, pipeline->pool, pipeline->next_run, wanted);
    *made = runs > 0;
    if (!runs)
        return PHAST_OK;
    phast_status status = PHAST_OK;
    if (plans->model)
        status = ph_mask_run(ctx, &plans->masking, pipeline->pool, pipeline->next_run, runs,
                             pipeline->cleaner ? pipeline->scratch : pipeline->frames);
    else
        ph_pool_run(pipeline->pool, copy_run, pipeline, runs);
    if (pipeline->cleaner)
        ph_cleaner_clean(pipeline->cleaner, pipeline->pool, pipeline->scratch,
                         pipeline->next_run - plans->front.spec.delay, runs, last,
                         pipeline->frames);
    pipeline->first = pipeline->next_run - pipeline->delay;
    pipeline->count = runs * run;
    pipeline->next_run += pipeline->count;
    if (pipeline->product == PH_PRODUCT_PICTURE && !isnan(pipeline->standing))
        add_drawn(pipeline, last);
    return status;
}

static void look_at_input(ph_pipeline *pipeline)
{
    ph_ring *ring = &pipeline->plans->front.ring;
    ph_layout *layout = pipeline->layout;
    if (ring->whole)
        return;
    ph_ring_look(ring);
    if (!ring->whole)
        return;
    const int64_t frames = ph_layout_end(layout, ring->input_length) - layout->first_frame;
    layout->grid.frames = ring->length > 0 && frames > 0 ? frames : 0;
}

bool ph_pipeline_finished(const ph_pipeline *pipeline)
{
    const ph_layout *layout = pipeline->layout;
    const bool whole = pipeline->plans->front.ring.whole;
    return pipeline->hopper.output >=
           (whole ? layout->first_frame + layout->grid.frames : layout->end_frame);
}

phast_status ph_pipeline_read(phast_ctx *ctx, ph_pipeline *pipeline, float *frames,
                              int64_t capacity, int64_t *count)
{
    *count = 0;
    if (pipeline->broken)
        return PH_FAIL(ctx, PHAST_ERROR_STATE, "the stream has failed: reset it");
    look_at_input(pipeline);
    const int64_t run_before = pipeline->next_run;
    bool made = true;
    while (made && *count < capacity && !ph_pipeline_finished(pipeline)) {
        if (ph_hopper_next(&pipeline->hopper, pipeline->frames, pipeline->first, pipeline->count,
                           last_frame(pipeline),
                           frames + (size_t)*count * ph_pipeline_frame_size(pipeline))) {
            ++*count;
            continue;
        }
        const phast_status status = make_round(ctx, pipeline, &made);
        pipeline->broken = status != PHAST_OK;
        if (status)
            return status;
    }
    if (pipeline->next_run == run_before && made && !ph_pipeline_finished(pipeline))
        return PHAST_OK; /* nothing more was heard */
    pipeline->info.warning_count = pipeline->warnings_at_open;
    ph_ring *ring = &pipeline->plans->front.ring;
    if (ring->whole)
        ph_mix_meter_warn(&ring->meter, &pipeline->info);
    ph_energy_warn(&pipeline->energy, pipeline->layout->rate, ring->length, &pipeline->given,
                   &pipeline->info);
    /* What follows `end` is not needed, and must not fill the ring. */
    if (ph_pipeline_finished(pipeline)) {
        ph_ring_release(ring, INT64_MAX);
        ph_record_share(&pipeline->info, pipeline->drawn / (double)pipeline->drawn_frames,
                        pipeline->standing);
    }
    return PHAST_OK;
}

void ph_pipeline_spare(ph_pipeline *pipeline, int threads)
{
    ph_pool_spare(pipeline->pool, threads);
}

void ph_pipeline_reset(ph_pipeline *pipeline, double time)
{
    phast_opts *opts = &pipeline->info.opts;
    opts->time_origin = time;
    opts->start = opts->end = pipeline->standing = pipeline->info.share = NAN;
    pipeline->info.warning_count = pipeline->warnings_at_open;
    pipeline->layout->grid.start = time;
    pipeline->layout->grid.frames = -1;
    pipeline->layout->first_frame = 0;
    pipeline->layout->end_frame = PH_MAX_FRAMES;
    restart(pipeline);
}
