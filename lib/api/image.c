#include "image/image.h"

#include <inttypes.h>
#include <string.h>

#include "api/call.h"
#include "base/bounds.h"
#include "signal/samples.h"

static phast_status create(phast_ctx *ctx, int32_t kind, const phast_grid *grid, int32_t planes,
                           const float *values, phast_tfr **tfr)
{
    if (!grid || !values)
        return PH_NULL_ARGUMENT(ctx, !grid ? "grid" : "values");
    if (kind < PHAST_IMAGE_CLAWT || kind > PHAST_IMAGE_SPECTROGRAM)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the kind is not a PHAST_IMAGE");
    if (planes < 1 || planes > PH_MAX_PLANES)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "an image has 1 to %d planes, not %" PRId32,
                       PH_MAX_PLANES, planes);
    phast_status status = ph_check_grid(ctx, grid);
    if (!status)
        status = ph_image_create(ctx, NULL, kind, grid, planes, tfr);
    if (status)
        return status;
    const int64_t count = grid->frames * grid->rows * planes;
    const int64_t finite = ph_finite_length(values, count, 1);
    if (finite < count)
        return PH_FAIL(ctx, PHAST_ERROR_INPUT, "row %" PRId64 " of frame %" PRId64 " is not finite",
                       finite / planes % grid->rows, finite / planes / grid->rows);
    memcpy((*tfr)->values, values, (size_t)count * sizeof *values);
    return PHAST_OK;
}

phast_status phast_tfr_create(phast_ctx *ctx, int32_t kind, const phast_grid *grid, int32_t planes,
                              const float *values, phast_tfr **tfr)
{
    PH_RETURN_NEW(ctx, tfr, create(ctx, kind, grid, planes, values, tfr));
}

void phast_tfr_free(phast_tfr *tfr)
{
    ph_image_free(tfr);
}

int32_t phast_tfr_kind(const phast_tfr *tfr)
{
    return tfr ? tfr->kind : 0;
}

int32_t phast_tfr_planes(const phast_tfr *tfr)
{
    return tfr ? tfr->planes : 0;
}

const phast_grid *phast_tfr_grid(const phast_tfr *tfr)
{
    return tfr ? &tfr->grid : NULL;
}

const phast_info *phast_tfr_info(const phast_tfr *tfr)
{
    return tfr ? &tfr->info : NULL;
}

const float *phast_tfr_values(const phast_tfr *tfr)
{
    return tfr ? tfr->values : NULL;
}
