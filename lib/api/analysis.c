#include "api/analysis.h"

#include "base/context.h"
#include "signal/envelope.h"

phast_status ph_analysis_begin(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                               ph_takes takes, ph_analysis *call)
{
    *call = (ph_analysis){0};
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    if (!signal)
        return PH_NULL_ARGUMENT(ctx, "signal");
    call->opts = ph_opts_or_defaults(opts);
    call->signal = *signal;
    call->signal.owned = NULL;
    if (takes == PH_TAKES_WAVEFORM && call->opts.envelope.count)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION, "envelope cannot be used to rebuild a signal");
    phast_status status = ph_check_signal(ctx, &call->signal, &call->opts);
    if (!status)
        status = ph_adopt_opts(ctx, &call->signal, &call->opts);
    if (!status && call->opts.envelope.count && !signal->is_envelope) {
        const ph_signal input = call->signal;
        status = ph_signal_envelope(ctx, &input, &call->opts, &call->signal);
        if (!status)
            status = ph_check_signal(ctx, &call->signal, &call->opts);
    }
    call->signal.checked = !status;
    if (!status && call->signal.is_complex && takes == PH_TAKES_REAL)
        return PH_FAIL(ctx, PHAST_ERROR_INPUT,
                       "this analysis takes real samples, and these are complex: give it their "
                       "real part, or the magnitude of a band with envelope");
    return status;
}

phast_status ph_analysis_end(phast_ctx *ctx, ph_analysis *call, phast_status status)
{
    ph_signal_clear(&call->signal);
    return ctx ? ph_end(ctx, status) : status;
}
