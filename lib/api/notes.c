#include "notes/notes.h"

#include "api/analysis.h"
#include "base/context.h"

phast_status phast_signal_notes(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                phast_table **notes, phast_table **curves)
{
    if (notes)
        *notes = NULL;
    if (curves)
        *curves = NULL;
    ph_analysis call;
    phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_REAL, &call);
    if (!status)
        status = notes ? ph_notes_find(ctx, &call.signal, &call.opts, notes, curves)
                       : PH_NULL_ARGUMENT(ctx, "notes");
    return ph_analysis_end(ctx, &call, status);
}
