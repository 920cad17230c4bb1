/* From the front end's runs, through the network, to frames of the picture. */
#ifndef PH_PIPELINE_MASK_H
#define PH_PIPELINE_MASK_H

#include "nn/network.h"
#include "pipeline/front.h"
#include "plan/layout.h"

typedef struct {
    ph_network *network;
    const ph_front *front;
    const ph_layout *layout;
    bool fundamentals;
    int drawn_rows;       /* of the network's, from the lowest */
    int outputs;          /* of the network: the mask, and then any marks */
    int planes;           /* the picture alone, or with each output after it */
    float gate, quietest; /* masks, and amplitudes over the level, below these fade out */
    float *scratch;       /* for each worker */
    int64_t runs_done;
} ph_mask;

phast_status ph_mask_init(phast_ctx *ctx, ph_mask *masking, const phast_model *model,
                          const ph_front *front, const ph_layout *layout);
void ph_mask_clear(ph_mask *masking);
void ph_mask_reset(ph_mask *masking, const phast_opts *opts, int planes);
/* Takes the front end's runs from `frame`, and gives as many, the network's delay earlier. */
phast_status ph_mask_run(phast_ctx *ctx, ph_mask *masking, ph_pool *pool, int64_t frame, int runs,
                         float *frames);

#endif
