/* Samples in, image frames out, in bounded memory. Every analysis starts here. */
#ifndef PH_PIPELINE_PIPELINE_H
#define PH_PIPELINE_PIPELINE_H

#include "image/image.h"
#include "plan/plan.h"

typedef struct ph_pipeline ph_pipeline;

/* The model is opts->model, or else the built-in one that opts->harmonic chooses. */
typedef enum {
    PH_PRODUCT_CLAWT,    /* 15 planes; opts->clean rebuilds them from the picture */
    PH_PRODUCT_FEATURES, /* the network's inputs and the largest member, on its own grid */
    PH_PRODUCT_PICTURE,  /* one plane of amplitudes */
    /* The picture, and then the network's mask, which does not depend on loudness: across a line
     * that the network is sure of, it sums to about 2/3. A harmonic model adds a
     * voice's line, the starts of notes and the notes that are held, each from 0 to 1. */
    PH_PRODUCT_EVIDENCE
} ph_product;

/* Those that the plan's analysis reads, and that the model has. */
int32_t ph_evidence_planes(const ph_plan *plan, const phast_model *model);

phast_status ph_pipeline_open(phast_ctx *ctx, ph_product product, const ph_plan *plan,
                              ph_pipeline **pipeline);
/* Frees it, but leaves its plans with the context, for the next pipeline on the same grid.
 * The context may be NULL. */
void ph_pipeline_close(phast_ctx *ctx, ph_pipeline *pipeline);
/* Its frame count is known from the expected length, and is exact once the input has ended. */
const phast_grid *ph_pipeline_grid(const ph_pipeline *pipeline);
const phast_info *ph_pipeline_info(const ph_pipeline *pipeline);
int32_t ph_pipeline_planes(const ph_pipeline *pipeline);
size_t ph_pipeline_frame_size(const ph_pipeline *pipeline); /* floats */
int32_t ph_pipeline_image_kind(const ph_pipeline *pipeline);
double ph_pipeline_latency(const ph_pipeline *pipeline); /* seconds */

/* These three are the writer's, take no lock, and may run beside a read on another thread.
 * Writing mixes and copies as many finite samples as fit, and returns that number. */
int64_t ph_pipeline_write(ph_pipeline *pipeline, const float *samples, int64_t length);
int64_t ph_pipeline_room(const ph_pipeline *pipeline); /* so many surely fit */
void ph_pipeline_end(ph_pipeline *pipeline);

/* Does the work. Fewer frames than `capacity` means that it needs input, or has finished. */
phast_status ph_pipeline_read(phast_ctx *ctx, ph_pipeline *pipeline, float *frames,
                              int64_t capacity, int64_t *count);
bool ph_pipeline_finished(const ph_pipeline *pipeline);
/* Later reads use so many threads fewer, but at least one. */
void ph_pipeline_spare(ph_pipeline *pipeline, int threads);
/* Forgets all input; the next sample is at `time`. `start` and `end` no longer apply. */
void ph_pipeline_reset(ph_pipeline *pipeline, double time);

#endif
