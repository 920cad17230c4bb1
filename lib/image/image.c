#include "image/image.h"

#include "base/context.h"
#include "base/memory.h"

phast_status ph_image_create(phast_ctx *ctx, const phast_info *info, int32_t kind,
                             const phast_grid *grid, int32_t planes, phast_tfr **image)
{
    *image = NULL;
    const phast_opts opts = ph_opts_or_defaults(info ? &info->opts : NULL);
    const size_t frame_bytes = (size_t)grid->rows * (size_t)planes * sizeof(float);
    const phast_status status =
        ph_check_memory(ctx, &opts, (double)grid->frames * (double)frame_bytes);
    if (status)
        return status;
    phast_tfr *made = ph_alloc(1, sizeof *made);
    if (made)
        made->values = ph_alloc((size_t)grid->frames, frame_bytes);
    if (!made || !made->values) {
        ph_image_free(made);
        return PH_NO_MEMORY(ctx);
    }
    if (info)
        made->info = *info;
    else
        ph_info_init(&made->info, &opts);
    made->grid = *grid;
    made->kind = kind;
    made->planes = planes;
    *image = made;
    return PHAST_OK;
}

void ph_image_free(phast_tfr *image)
{
    if (image)
        ph_free(image->values);
    ph_free(image);
}
