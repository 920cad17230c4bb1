#include "pipeline/batch.h"

#include "base/context.h"
#include "base/memory.h"

enum { FRAMES_PER_STEP = 64 };

int64_t ph_batch_write(ph_pipeline *pipeline, const ph_signal *signal, int64_t written)
{
    const int32_t width = signal->channels * ph_signal_parts(signal);
    const int64_t left = signal->length - written;
    if (left > 0)
        written += ph_pipeline_write(pipeline, signal->samples + written * width,
                                     left < PH_LONG_STEP ? left : PH_LONG_STEP);
    if (written == signal->length)
        ph_pipeline_end(pipeline);
    return written;
}

/* Reads a step at a time, straight into `whole` if there is one, or else for the sink. */
static phast_status run(phast_ctx *ctx, ph_pipeline *pipeline, const ph_signal *signal,
                        float *whole, const ph_frame_sink *sink)
{
    const int64_t total = ph_pipeline_grid(pipeline)->frames;
    const size_t size =
        (size_t)ph_pipeline_grid(pipeline)->rows * (size_t)ph_pipeline_planes(pipeline);
    float *step = ph_alloc(whole ? 0 : size, FRAMES_PER_STEP * sizeof *step);
    phast_status status = step ? ph_progress(ctx, 0) : PH_NO_MEMORY(ctx);
    for (int64_t written = 0, done = 0, count = 0; !status && done < total; done += count) {
        written = ph_batch_write(pipeline, signal, written);
        const int64_t wanted = total - done < FRAMES_PER_STEP ? total - done : FRAMES_PER_STEP;
        float *frames = whole ? whole + (size_t)done * size : step;
        status = ph_pipeline_read(ctx, pipeline, frames, wanted, &count);
        if (!status && sink && count)
            status = sink->take(ctx, sink->user, frames, count);
        if (!status)
            status = ph_progress(ctx, (double)(done + count) / (double)total);
    }
    ph_free(step);
    return status;
}

phast_status ph_batch_frames(phast_ctx *ctx, ph_product product, const ph_plan *plan,
                             const ph_frame_sink *sink, phast_info *info)
{
    ph_pipeline *pipeline = NULL;
    phast_status status = ph_pipeline_open(ctx, product, plan, &pipeline);
    if (!status)
        status = sink->begin(ctx, sink->user, pipeline);
    if (!status)
        status = run(ctx, pipeline, &plan->signal, NULL, sink);
    if (!status && info)
        *info = *ph_pipeline_info(pipeline);
    ph_pipeline_close(ctx, pipeline);
    return status;
}

phast_status ph_batch_image(phast_ctx *ctx, ph_product product, const ph_plan *plan,
                            phast_tfr **image)
{
    ph_pipeline *pipeline = NULL;
    phast_tfr *made = NULL;
    phast_status status = ph_pipeline_open(ctx, product, plan, &pipeline);
    if (!status)
        status = ph_image_create(ctx, ph_pipeline_info(pipeline), ph_pipeline_image_kind(pipeline),
                                 ph_pipeline_grid(pipeline), ph_pipeline_planes(pipeline), &made);
    if (!status)
        status = run(ctx, pipeline, &plan->signal, made->values, NULL);
    if (!status)
        made->info = *ph_pipeline_info(pipeline);
    else
        ph_image_free(made);
    *image = status ? NULL : made;
    ph_pipeline_close(ctx, pipeline);
    return status;
}
