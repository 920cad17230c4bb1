/* The band, the rows and the time scale of a grid with evenly spaced rows. */
#ifndef PH_PIPELINE_LAYOUT_LINEAR_H
#define PH_PIPELINE_LAYOUT_LINEAR_H

#include "pipeline/layout.h"

/* Resolves those options in `info`, and fills all of `layout` but its frames. It has the rate. */
phast_status ph_layout_linear(phast_ctx *ctx, ph_inner_rows inner, double duration,
                              phast_info *info, ph_layout *layout);

#endif
