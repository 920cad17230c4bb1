/* The pipeline run to the end of a signal that is in memory, with progress. */
#ifndef PH_PIPELINE_BATCH_H
#define PH_PIPELINE_BATCH_H

#include "pipeline/pipeline.h"

/* Gives a frame at a time, so that a long signal needs no whole image. */
typedef struct {
    ph_pipeline *pipeline;
    const ph_signal *signal;
    int64_t written, read; /* samples, and frames */
    float *frame;
    phast_status status; /* of any failure so far, the caller's too, which ends it */
} ph_batch;

/* `status` is that of making the plan. It has to be closed, even if it has failed. */
ph_batch ph_batch_open(phast_ctx *ctx, ph_product product, const ph_plan *plan,
                       phast_status status);
/* Sets `frame`, unless it has ended or failed. */
bool ph_batch_next(phast_ctx *ctx, ph_batch *batch);
/* Returns the status. Without a failure, `info` gets the pipeline's. */
phast_status ph_batch_close(phast_ctx *ctx, ph_batch *batch, phast_info *info);
/* Writes some more of the signal, and its end. Returns how many samples have then been written. */
int64_t ph_batch_write(ph_pipeline *pipeline, const ph_signal *signal, int64_t written);
/* The plan's picture, constellation, spectrogram or features. */
phast_status ph_batch_image(phast_ctx *ctx, const ph_plan *plan, phast_tfr **image);

#endif
