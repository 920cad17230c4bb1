#include "image/grid.h"

#include "api/call.h"
#include "base/memory.h"

static phast_status create(phast_ctx *ctx, const phast_grid *value, phast_grid **grid)
{
    const phast_status status = ph_check_grid(ctx, value);
    if (status)
        return status;
    *grid = ph_alloc(1, sizeof **grid);
    if (!*grid)
        return PH_NO_MEMORY(ctx);
    **grid = *value;
    return PHAST_OK;
}

phast_status phast_grid_create(phast_ctx *ctx, int32_t unit, int32_t scale, int32_t rows,
                               double first_row, double row_step, int64_t frames, double start,
                               double hop, phast_grid **grid)
{
    const phast_grid value = {unit, scale, rows, first_row, row_step, frames, start, hop};
    PH_RETURN_NEW(ctx, grid, create(ctx, &value, grid));
}

void phast_grid_free(phast_grid *grid)
{
    ph_free(grid);
}

int32_t phast_grid_unit(const phast_grid *grid)
{
    return grid ? grid->unit : 0;
}

int32_t phast_grid_scale(const phast_grid *grid)
{
    return grid ? grid->scale : 0;
}

int32_t phast_grid_rows(const phast_grid *grid)
{
    return grid ? grid->rows : 0;
}

int64_t phast_grid_frames(const phast_grid *grid)
{
    return grid ? grid->frames : 0;
}

double phast_grid_row_step(const phast_grid *grid)
{
    return grid ? grid->row_step : NAN;
}

double phast_grid_hop(const phast_grid *grid)
{
    return grid ? grid->hop : NAN;
}

double phast_grid_row_value(const phast_grid *grid, double row)
{
    return grid ? ph_grid_row_value(grid, row) : NAN;
}

double phast_grid_row_of(const phast_grid *grid, double value)
{
    return grid ? ph_grid_row_of(grid, value) : NAN;
}

double phast_grid_time(const phast_grid *grid, double frame)
{
    return grid ? ph_grid_time(grid, frame) : NAN;
}
