/* The pipeline run to the end of a signal that is in memory, with progress. */
#ifndef PH_PIPELINE_BATCH_H
#define PH_PIPELINE_BATCH_H

#include "pipeline/pipeline.h"

/* Takes frames as they come, so that a long signal needs no whole image. */
typedef struct {
    /* Called once, before any frame, when the grid and the options are resolved. */
    phast_status (*begin)(phast_ctx *ctx, void *user, const ph_pipeline *pipeline);
    phast_status (*take)(phast_ctx *ctx, void *user, const float *frames, int64_t count);
    void *user;
} ph_frame_sink;

/* Writes some more of the signal, and its end. Returns how many samples have then been written. */
int64_t ph_batch_write(ph_pipeline *pipeline, const ph_signal *signal, int64_t written);
/* `info`, which may be NULL, gets the final warnings. */
phast_status ph_batch_frames(phast_ctx *ctx, ph_product product, const ph_plan *plan,
                             const ph_frame_sink *sink, phast_info *info);
phast_status ph_batch_image(phast_ctx *ctx, ph_product product, const ph_plan *plan,
                            phast_tfr **image);

#endif
