#include "pitch/evidence.h"

#include "base/context.h"
#include "model/model.h"
#include "pipeline/pipeline.h"

phast_status ph_evidence_plan(phast_ctx *ctx, const ph_plan *plan, ph_plan *evidence, int *planes)
{
    *evidence = *plan;
    evidence->opts.hop = NAN;
    /* The decoders leave out partials by themselves, and need a voice's faint line in noise. */
    evidence->opts.harmonic_suppression = 0;
    const ph_model_kind kind = plan->opts.harmonic ? PH_MODEL_HARMONIC : PH_MODEL_TONAL;
    const phast_model *model = plan->opts.model;
    if (model && model->kind != kind)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "%s needs a %s model, and the one given is %s",
                       plan->analysis == PH_NOTES ? "notes" : "pitch", ph_model_kind_name(kind),
                       ph_model_kind_name(model->kind));
    const phast_status status = ph_model_of_kind(ctx, kind, model, &model);
    *planes = status ? 0 : ph_evidence_planes(plan, model);
    if (!status && ph_layers_output(&model->layers)->channels < PH_ONSET &&
        (plan->analysis == PH_NOTES || plan->opts.follow == PH_FOLLOW_VOICE))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "a model of format 1 draws neither a voice nor the starts of notes: use the "
                       "built-in one, or train a new one with yours as its teacher");
    return status;
}

/* A line's centre of mass is its place, because it is drawn antialiased. */
ph_crossing ph_column_cross(const ph_column *column, int plane, int32_t centre, int32_t reach)
{
    ph_crossing crossing = {.row = centre};
    float moment = 0;
    for (int32_t row = centre > reach ? centre - reach : 0;
         row <= centre + reach && row < column->rows; row++) {
        crossing.amplitude += ph_column_at(column, row, PH_AMPLITUDE);
        crossing.strength += ph_column_at(column, row, plane);
        moment += ph_column_at(column, row, plane) * (float)(row - centre);
    }
    if (crossing.strength > 0)
        crossing.row += moment / crossing.strength;
    return crossing;
}
