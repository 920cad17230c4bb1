#include "pipeline/plans.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"

enum { KEPT_PLANS = 4 };

/* With all that are older. */
static void free_plans(ph_plans *newest)
{
    for (ph_plans *plans = newest, *older; plans; plans = older) {
        older = plans->older;
        ph_mask_clear(&plans->masking);
        ph_front_clear(&plans->front);
        ph_model_release(plans->model);
        ph_free(plans);
    }
}

/* Drops the oldest, until the rest are at most this many and hold at most these bytes. */
static void trim(phast_ctx *ctx, int count, double bytes)
{
    ph_plans **link = &ctx->plans;
    for (; *link && count-- > 0 && (bytes -= (*link)->bytes) >= 0;)
        link = &(*link)->older;
    free_plans(*link);
    *link = NULL;
}

static bool same_model(const phast_model *a, const phast_model *b)
{
    return a && b ? a->kind == b->kind && !strcmp(a->hash, b->hash) : a == b;
}

static ph_plans *take_kept(phast_ctx *ctx, const ph_layout *layout, const phast_model *model,
                           const ph_front_spec *spec)
{
    ph_plans **link = &ctx->plans, *found;
    for (; (found = *link); link = &found->older) {
        const ph_front_spec *kept = &found->front.spec;
        if (kept->features == spec->features && kept->type == spec->type &&
            kept->round == spec->round && same_model(found->model, model) &&
            ph_bank_same(&found->layout.inner, &layout->inner)) {
            *link = found->older;
            found->older = NULL;
            break;
        }
    }
    return found;
}

phast_status ph_plans_acquire(phast_ctx *ctx, const ph_layout *layout, const phast_model *model,
                              const ph_front_spec *spec, const phast_opts *opts, ph_plans **plans)
{
    ph_plans *kept = take_kept(ctx, layout, model, spec),
             *made = kept ? kept : ph_alloc(1, sizeof *made);
    if (!made)
        return PH_NO_MEMORY(ctx);
    made->layout = *layout;
    if (!kept) {
        made->model = model ? ph_model_retain(model) : NULL;
        made->bytes = ph_front_plan(&made->front, &layout->inner, spec);
    }
    phast_status status = PHAST_OK;
    if (made->bytes > opts->memory_limit * 1e6)
        status = PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                         "this grid needs %.0f MB to work in, and memory_limit is %.0f MB: raise "
                         "that or fmin, or lower fmax or bins_per_octave",
                         ceil(made->bytes / 1e6), opts->memory_limit);
    else
        trim(ctx, KEPT_PLANS - 1, opts->memory_limit * 1e6 - made->bytes);
    if (!status && !kept)
        status = ph_front_allocate(ctx, &made->front);
    if (!status && !kept && model)
        status = ph_mask_init(ctx, &made->masking, model, &made->front, &made->layout);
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
    trim(ctx, KEPT_PLANS - 1, INFINITY);
    plans->older = ctx->plans;
    ctx->plans = plans;
    ctx->free_plans = free_plans;
}
