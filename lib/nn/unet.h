/* The attention U-Net, as a filter: a strip of frames in, a strip of logits out, a little later.
 *
 * Each layer keeps the columns that the next strip needs, so nothing is computed twice. Threads
 * take successive strips and follow each other down the layers, so their number changes no bit. */
#ifndef PH_NN_UNET_H
#define PH_NN_UNET_H

#include "model/model.h"
#include "os/cpu.h"

enum {
    PH_UNET_DELAY = 43,  /* frames by which the logits lag the input */
    PH_UNET_HISTORY = 56 /* no logit depends on input further back than this */
};

typedef struct ph_unet ph_unet;

typedef struct {
    int rows, frames; /* of a strip, both multiples of 8 */
    int workers;
    double first_cycles; /* row 0's frequency times the time scale */
    ph_cpu cpu;
    bool half; /* bfloat16 activations */
} ph_unet_spec;

bool ph_unet_has_bf16(void);
phast_status ph_unet_create(phast_ctx *ctx, const phast_model *model, const ph_unet_spec *spec,
                            ph_unet **network);
void ph_unet_free(ph_unet *network);
void ph_unet_reset(ph_unet *network);
/* Where the worker's next strip goes, as [frame][row][channel]. */
void *ph_unet_input(ph_unet *network, int worker);
/* Fills logits[frame][row]. Strips are numbered from 0, and each waits for the one before. */
bool ph_unet_run(ph_unet *network, int worker, int64_t strip, float *logits);
/* The name of the code that oneDNN chose for a primitive, or NULL past the last. */
const char *ph_unet_implementation(const ph_unet *network, int index, bool *convolution);

#endif
