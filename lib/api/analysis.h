/* What every exported call that analyses a signal does before and after its work. */
#ifndef PH_API_ANALYSIS_H
#define PH_API_ANALYSIS_H

#include "api/call.h"
#include "plan/plan.h"

/* The context, the signal and the options may be NULL. */
phast_status ph_analysis_begin(phast_ctx *ctx, ph_analysis analysis, const phast_signal *signal,
                               const phast_opts *opts, ph_plan *plan);
/* Follows every begin, failed or not, and returns `status`. */
phast_status ph_analysis_end(phast_ctx *ctx, ph_plan *plan, phast_status status);

#endif
