/* The rhythm analyses, from a plan to a result. */
#ifndef PH_RHYTHM_ANALYSES_H
#define PH_RHYTHM_ANALYSES_H

#include "plan/plan.h"

phast_status ph_onset_table(phast_ctx *ctx, const ph_plan *plan, phast_table **table);
phast_status ph_onset_time_table(phast_ctx *ctx, const ph_plan *plan, phast_table **table);
phast_status ph_rhythm_table(phast_ctx *ctx, const ph_plan *plan, phast_table **table);
phast_status ph_beat_table(phast_ctx *ctx, const ph_plan *plan, phast_table **table);
phast_status ph_signal_tempogram(phast_ctx *ctx, const ph_plan *plan, phast_tfr **image);

#endif
