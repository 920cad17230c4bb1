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

ph_batch ph_batch_open(phast_ctx *ctx, ph_product product, const ph_plan *plan, phast_status status)
{
    ph_batch batch = {.signal = &plan->signal};
    batch.status = status ? status : ph_pipeline_open(ctx, product, plan, &batch.pipeline);
    if (!batch.status) {
        batch.frame = ph_alloc(ph_pipeline_frame_size(batch.pipeline), sizeof(float));
        batch.status = batch.frame ? ph_progress(ctx, 0) : PH_NO_MEMORY(ctx);
    }
    return batch;
}

static bool read_frame(phast_ctx *ctx, ph_batch *batch, float *frame)
{
    const int64_t total = batch->status ? 0 : ph_pipeline_grid(batch->pipeline)->frames;
    int64_t count = 0;
    for (bool starved = false; !batch->status && !count && batch->read < total; starved = true) {
        /* Writing well ahead gives the threads the most to share. */
        if (starved || batch->read % FRAMES_PER_STEP == 0)
            batch->written = ph_batch_write(batch->pipeline, batch->signal, batch->written);
        batch->status = ph_pipeline_read(ctx, batch->pipeline, frame, 1, &count);
        batch->read += count;
        if (!batch->status &&
            (!count || batch->read % FRAMES_PER_STEP == 0 || batch->read == total))
            batch->status = ph_progress(ctx, (double)batch->read / (double)total);
    }
    return count && !batch->status;
}

bool ph_batch_next(phast_ctx *ctx, ph_batch *batch)
{
    return read_frame(ctx, batch, batch->frame);
}

phast_status ph_batch_close(phast_ctx *ctx, ph_batch *batch, phast_info *info)
{
    if (!batch->status)
        *info = *ph_pipeline_info(batch->pipeline);
    ph_pipeline_close(ctx, batch->pipeline);
    ph_free(batch->frame);
    return batch->status;
}

phast_status ph_batch_image(phast_ctx *ctx, const ph_plan *plan, phast_tfr **image)
{
    const bool first_member = plan->analysis == PH_SPECTROGRAM;
    const ph_product product = plan->analysis == PH_TFR        ? PH_PRODUCT_PICTURE
                               : plan->analysis == PH_FEATURES ? PH_PRODUCT_FEATURES
                                                               : PH_PRODUCT_CLAWT;
    ph_batch batch = ph_batch_open(ctx, product, plan, PHAST_OK);
    const ph_pipeline *from = batch.pipeline;
    if (!batch.status)
        batch.status = ph_image_create(
            ctx, ph_pipeline_info(from),
            first_member ? PHAST_IMAGE_SPECTROGRAM : ph_pipeline_image_kind(from),
            ph_pipeline_grid(from), first_member ? 1 : ph_pipeline_planes(from), image);
    float *to = batch.status ? NULL : (*image)->values;
    while (read_frame(ctx, &batch, first_member ? batch.frame : to)) {
        for (size_t row = 0; first_member && row < (size_t)(*image)->grid.rows; row++)
            to[row] = batch.frame[row * PH_MEMBER_LANES];
        to += (size_t)(*image)->grid.rows * (size_t)(*image)->planes;
    }
    return ph_batch_close(ctx, &batch, batch.status ? NULL : &(*image)->info);
}
