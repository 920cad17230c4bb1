#include "image/grid.h"

#include <inttypes.h>

#include "base/bounds.h"
#include "base/context.h"

phast_status ph_check_grid(phast_ctx *ctx, const phast_grid *grid)
{
    if (grid->unit < PHAST_UNIT_HERTZ || grid->unit > PHAST_UNIT_RATIO)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the grid's unit is not a PHAST_UNIT");
    if (grid->scale != PHAST_SCALE_LOG && grid->scale != PHAST_SCALE_LINEAR)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the grid's scale is not a PHAST_SCALE");
    if (grid->rows < 1 || grid->rows > PH_MAX_ROWS)
        return PH_FAIL(ctx, grid->rows < 1 ? PHAST_ERROR_ARGUMENT : PHAST_ERROR_LIMIT,
                       "a grid has 1 to %d rows, not %" PRId32, PH_MAX_ROWS, grid->rows);
    if (grid->frames < 1 || grid->frames > PH_MAX_FRAMES)
        return PH_FAIL(ctx, grid->frames < 1 ? PHAST_ERROR_ARGUMENT : PHAST_ERROR_LIMIT,
                       "a grid has 1 to %" PRId64 " frames, not %" PRId64, PH_MAX_FRAMES,
                       grid->frames);
    if (!(grid->row_step > 0) || !isfinite(ph_grid_row_value(grid, grid->rows)) ||
        (grid->scale == PHAST_SCALE_LOG && grid->first_row <= 0))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "rows from %g in steps of %g: they must be finite and rise, and be above 0 "
                       "on a logarithmic scale",
                       grid->first_row, grid->row_step);
    if (!(grid->hop > 0) || !isfinite(ph_grid_time(grid, (double)grid->frames)))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "frames from %g s with a hop of %g s: they must be finite and rise",
                       grid->start, grid->hop);
    return PHAST_OK;
}
