/* Everything that is costly to set up for one grid and model: the bank's kernels, the network's
 * primitives and the buffers. A context keeps those of its last few batch calls. */
#ifndef PH_PIPELINE_PLANS_H
#define PH_PIPELINE_PLANS_H

#include "pipeline/mask.h"

typedef struct ph_plans {
    ph_layout layout;
    ph_front front;
    const phast_model *model; /* NULL if there is no network */
    ph_mask masking;
    double bytes;           /* about what it holds */
    struct ph_plans *older; /* among those that a context keeps */
} ph_plans;

/* One of the context's if it fits, or else a new one. */
phast_status ph_plans_acquire(phast_ctx *ctx, const ph_layout *layout, const phast_model *model,
                              const ph_front_spec *spec, const phast_opts *opts, ph_plans **plans);
/* Gives it to the context to keep, or frees it if that is NULL. */
void ph_plans_release(phast_ctx *ctx, ph_plans *plans);

#endif
