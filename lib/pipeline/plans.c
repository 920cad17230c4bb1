#include "pipeline/plans.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"

static void free_plans(void *kept)
{
    ph_plans *plans = kept;
    if (!plans)
        return;
    ph_mask_clear(&plans->masking);
    ph_front_clear(&plans->front);
    if (plans->model)
        ph_model_release(plans->model);
    ph_free(plans);
}

static bool same_model(const phast_model *a, const phast_model *b)
{
    return a && b ? a->kind == b->kind && !strcmp(a->hash, b->hash) : a == b;
}

static phast_status build(phast_ctx *ctx, ph_plans *plans, ph_keep keep, const phast_opts *opts)
{
    const double bytes =
        ph_front_plan(&plans->front, &plans->layout.inner, keep, plans->layout.round);
    if (bytes > opts->memory_limit * 1e6)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                       "this grid needs %.0f MB to work in, and memory_limit is %.0f MB: raise "
                       "that or fmin, or lower fmax or bins_per_octave",
                       ceil(bytes / 1e6), opts->memory_limit);
    const phast_status status = ph_front_allocate(ctx, &plans->front);
    if (status || !plans->model)
        return status;
    return ph_mask_init(ctx, &plans->masking, plans->model, &plans->front, &plans->layout);
}

phast_status ph_plans_acquire(phast_ctx *ctx, const ph_layout *layout, const phast_model *model,
                              ph_keep keep, const phast_opts *opts, ph_plans **plans)
{
    ph_plans *kept = ctx->plans;
    ctx->plans = NULL;
    if (kept && kept->front.keep == keep && kept->front.round == layout->round &&
        same_model(kept->model, model) && ph_bank_same(&kept->layout.inner, &layout->inner)) {
        kept->layout = *layout;
        *plans = kept;
        return PHAST_OK;
    }
    free_plans(kept);
    ph_plans *made = ph_alloc(1, sizeof *made);
    if (!made)
        return PH_NO_MEMORY(ctx);
    made->layout = *layout;
    made->model = model ? ph_model_retain(model) : NULL;
    const phast_status status = build(ctx, made, keep, opts);
    if (status)
        free_plans(made);
    else
        *plans = made;
    return status;
}

void ph_plans_release(phast_ctx *ctx, ph_plans *plans)
{
    if (!ctx || !plans) {
        free_plans(plans);
        return;
    }
    free_plans(ctx->plans);
    ctx->plans = plans;
    ctx->free_plans = free_plans;
}
