/* An image with its axes. */
#ifndef PH_IMAGE_IMAGE_H
#define PH_IMAGE_IMAGE_H

#include "base/info.h"
#include "image/grid.h"

struct phast_tfr {
    phast_info info;
    phast_grid grid;
    int32_t kind, planes;
    float *values; /* [frame][row][plane] */
};

/* Zeros, if the info's memory limit allows them. `info` may be NULL. */
phast_status ph_image_create(phast_ctx *ctx, const phast_info *info, int32_t kind,
                             const phast_grid *grid, int32_t planes, phast_tfr **image);
void ph_image_free(phast_tfr *image);

#endif
