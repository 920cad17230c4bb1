/* The axes of an image. A plain value. */
#ifndef PH_IMAGE_GRID_H
#define PH_IMAGE_GRID_H

#include <math.h>

#include <phast/phast.h>

struct phast_grid {
    int32_t unit, scale, rows;
    double first_row, row_step; /* the step is in octaves on a logarithmic scale */
    int64_t frames;             /* -1 if not yet known */
    double start, hop;          /* seconds */
};

static inline double ph_grid_row_value(const phast_grid *grid, double row)
{
    return grid->scale == PHAST_SCALE_LOG ? grid->first_row * exp2(row * grid->row_step)
                                          : grid->first_row + row * grid->row_step;
}

static inline double ph_grid_row_of(const phast_grid *grid, double value)
{
    return (grid->scale == PHAST_SCALE_LOG ? log2(value / grid->first_row)
                                           : value - grid->first_row) /
           grid->row_step;
}

static inline double ph_grid_time(const phast_grid *grid, double frame)
{
    return grid->start + frame * grid->hop;
}

/* Refuses a grid that a caller or a file made up, if it is impossible. */
phast_status ph_check_grid(phast_ctx *ctx, const phast_grid *grid);

#endif
