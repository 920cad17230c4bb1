/* From the pipeline's own rows and frames to the result's. */
#ifndef PH_PIPELINE_RESAMPLE_H
#define PH_PIPELINE_RESAMPLE_H

#include "plan/layout.h"

/* Shares each inner row among the result's nearest, which keeps a column's sum and a line's
 * centre. Writes rows[row * stride]. */
void ph_resample_rows(const ph_layout *layout, const float *inner, float *rows, int stride);

/* In place, by 1/4, 1/2, 1/4, over `count` frames of `size` floats that lie `stride` apart. The
 * outer two have the neighbours `first` and `last`. */
void ph_smooth_frames(float *frames, size_t count, size_t size, size_t stride, const float *first,
                      const float *last);

/* Averages frames over each hop, or interpolates them if the hop is the shorter. */
typedef struct {
    double ratio; /* frames in a hop */
    size_t size;  /* floats in a frame */
    float *sum, *previous;
    double weight;
    int64_t output; /* the one being made */
    int64_t input;  /* the next frame that it needs */
} ph_hopper;

phast_status ph_hopper_init(phast_ctx *ctx, ph_hopper *hopper, double ratio, size_t size);
void ph_hopper_clear(ph_hopper *hopper);
void ph_hopper_seek(ph_hopper *hopper, int64_t output);
/* Works on the next output from the `count` frames at `first`, which follow those of the call
 * before. No frame past `last` counts. Returns false if it needs later frames. */
bool ph_hopper_next(ph_hopper *hopper, const float *frames, int64_t first, int count, int64_t last,
                    float *output);

#endif
