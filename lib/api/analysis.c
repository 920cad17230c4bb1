#include "api/analysis.h"

#include "base/memory.h"
#include "signal/envelope.h"

/* Begins the call, and fills in the analysis's own options and the signal as they say to read it.
 */
static phast_status hear(phast_ctx *ctx, ph_analysis analysis, const phast_signal *signal,
                         const phast_opts *opts, ph_plan *plan)
{
    *plan = (ph_plan){0};
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    if (!signal)
        return PH_NULL_ARGUMENT(ctx, "signal");
    if (analysis == PH_ANALYSES)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the analysis is none that an option is for");
    phast_opts *own = &plan->given;
    ph_signal input = *signal;
    *own = ph_opts_for_analysis(analysis, opts);
    input.owned = NULL;
    phast_status status = ph_check_signal(ctx, &input, own);
    if (!status)
        status = ph_adopt_opts(ctx, &input, own);
    if (!status)
        status = ph_choose_mix(ctx, own, &input);
    own->mix = input.mix;
    plan->signal = input;
    if (!status && own->envelope.count)
        status = ph_signal_envelope(ctx, &input, own, &plan->signal);
    if (!status && own->envelope.count)
        status = ph_check_signal(ctx, &plan->signal, NULL);
    const bool real =
        analysis == PH_PITCH ? own->harmonic : analysis >= PH_NOTES && analysis <= PH_BEATS;
    if (!status && real && plan->signal.is_complex)
        return PH_FAIL(ctx, PHAST_ERROR_INPUT,
                       "this analysis takes real samples, and these are complex: give it their "
                       "real part, or the magnitude of a band with envelope");
    return status;
}

phast_status ph_analysis_begin(phast_ctx *ctx, ph_analysis analysis, const phast_signal *signal,
                               const phast_opts *opts, ph_plan *plan)
{
    const phast_status status = hear(ctx, analysis, signal, opts, plan);
    const ph_signal heard = plan->signal;
    const phast_opts own = plan->given;
    return status ? status : ph_plan_make(ctx, analysis, &heard, &own, plan);
}

phast_status ph_analysis_end(phast_ctx *ctx, ph_plan *plan, phast_status status)
{
    ph_signal_clear(&plan->signal);
    ph_free(plan->survey);
    return ctx ? ph_end(ctx, status) : status;
}

phast_status phast_opts_fit(phast_ctx *ctx, phast_opts *opts, const char *analysis,
                            const phast_signal *signal)
{
    ph_plan plan;
    phast_status status = hear(ctx, ph_analysis_named(analysis), signal, opts, &plan);
    if (!status)
        status =
            opts ? ph_add_needs(ctx, ph_analysis_named(analysis), &plan.signal, &plan.given, NULL)
                 : PH_NULL_ARGUMENT(ctx, "opts");
    if (!status) {
        opts->needs = plan.given.needs;
        opts->needed_mix = plan.given.mix;
    }
    return ph_analysis_end(ctx, &plan, status);
}

static phast_status fit(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                        phast_opts **fitted)
{
    phast_opts own = ph_opts_or_defaults(opts);
    own.fit = true;
    ph_plan plan;
    phast_status status = ph_analysis_begin(ctx, own.follow == PH_FOLLOW_LINE ? PH_PITCH : PH_TFR,
                                            signal, &own, &plan);
    own.axis = plan.opts.axis;
    own.fmin = plan.opts.fmin;
    own.fmax = plan.opts.fmax;
    own.time_scale = plan.opts.time_scale;
    own.row_step = plan.opts.row_step;
    own.needed_mix = plan.opts.mix;
    return ph_analysis_end(ctx, &plan, status ? status : phast_opts_copy(ctx, &own, fitted));
}

phast_status phast_signal_fit(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                              phast_opts **fitted)
{
    PH_RETURN_NEW(ctx, fitted, fit(ctx, signal, opts, fitted));
}
