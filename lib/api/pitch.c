#include "api/analysis.h"
#include "base/context.h"
#include "pitch/table.h"

phast_status phast_signal_pitch(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                phast_table **pitch)
{
    if (pitch)
        *pitch = NULL;
    ph_analysis call;
    const ph_takes takes =
        opts && opts->follow == PH_FOLLOW_LINE ? PH_TAKES_COMPLEX_TOO : PH_TAKES_REAL;
    phast_status status = ph_analysis_begin(ctx, signal, opts, takes, &call);
    if (!status)
        status = pitch ? ph_pitch_table(ctx, &call.signal, &call.opts, pitch)
                       : PH_NULL_ARGUMENT(ctx, "pitch");
    return ph_analysis_end(ctx, &call, status);
}
