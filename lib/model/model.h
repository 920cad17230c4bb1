/* A network's weights, checked against its layers. Immutable, and counted by reference. */
#ifndef PH_MODEL_MODEL_H
#define PH_MODEL_MODEL_H

#include <stdatomic.h>

#include "base/info.h"
#include "model/metadata.h"

struct phast_model {
    atomic_int references;
    ph_model_kind kind;
    int format, features; /* the versions of its file, and of the inputs that it reads */
    ph_layers layers;
    double min_cycles, max_cycles; /* the trained range of frequency times time scale */
    char hash[PH_HASH_SIZE];
    char *metadata;
    int tensor_count;
    ph_tensor_spec tensors[PH_MAX_TENSORS];
    int64_t weight_count;
    float *weights;             /* every tensor, in the layers' order */
    const unsigned char *bytes; /* the safetensors file */
    size_t byte_count;
    unsigned char *owned_bytes; /* `bytes`, unless they are built in */
};

/* Each kind has one, of its own name. */
phast_status ph_model_builtin(phast_ctx *ctx, const char *name, phast_model **model);
/* Lends `given` if it is of this kind, or else the built-in one, which the context keeps. */
phast_status ph_model_of_kind(phast_ctx *ctx, ph_model_kind kind, const phast_model *given,
                              const phast_model **model);
/* Borrows `bytes`. To hand them over, set `owned_bytes` afterwards. */
phast_status ph_model_parse(phast_ctx *ctx, const unsigned char *bytes, size_t size,
                            phast_model **model);
phast_status ph_model_gather(phast_ctx *ctx, const char *metadata, phast_tensor_fn fetch,
                             void *user, phast_model **model);
phast_model *ph_model_retain(const phast_model *model);
void ph_model_release(const phast_model *model);
/* The values of a tensor that the layers list. */
const float *ph_model_tensor(const phast_model *model, const char *name);

#endif
