/* From the front end's runs, through the network, to frames of the picture. */
#ifndef PH_PIPELINE_PAINTER_H
#define PH_PIPELINE_PAINTER_H

#include "nn/unet.h"
#include "pipeline/front.h"
#include "pipeline/layout.h"

typedef struct {
    ph_unet *network;
    const ph_front *front;
    const ph_layout *layout;
    bool fundamentals;
    int planes;        /* 2 adds the mask */
    float doubt, hush; /* masks, and amplitudes over the level, below these fade out */
    float *scratch;    /* for each worker */
    int64_t runs_done;
} ph_painter;

phast_status ph_painter_init(phast_ctx *ctx, ph_painter *painter, const phast_model *model,
                             const ph_front *front, const ph_layout *layout);
void ph_painter_clear(ph_painter *painter);
void ph_painter_reset(ph_painter *painter, const phast_opts *opts, int planes);
/* Takes the front end's runs from `frame`, and gives as many, PH_UNET_DELAY frames earlier. */
phast_status ph_painter_paint(phast_ctx *ctx, ph_painter *painter, ph_pool *pool, int64_t frame,
                              int runs, float *frames);

#endif
