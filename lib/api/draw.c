#include <inttypes.h>

#include "api/call.h"
#include "image/colours.h"

static phast_status draw(phast_ctx *ctx, const phast_tfr *tfr, const ph_view *view, uint8_t *rgba)
{
    if (!tfr || !rgba)
        return PH_NULL_ARGUMENT(ctx, !tfr ? "tfr" : "rgba");
    if (view->plane < 0 || view->plane >= tfr->planes)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "there is no plane %" PRId32 ": the image's are 0 to %" PRId32, view->plane,
                       tfr->planes - 1);
    if (view->palette & ~PH_ALL_PALETTES)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the palette cannot be %" PRId32
                       ": it is 0, or a sum of PHAST_PALETTE flags",
                       view->palette);
    if (!(view->peak >= 0) || !isfinite(view->peak))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the peak cannot be %g: it is an amplitude, or 0 for the largest",
                       view->peak);
    if (!(view->range_db > 0) || !isfinite(view->range_db))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "the range cannot be %g: it is a number of decibels above 0",
                       view->range_db);
    const bool empty = view->width < 1 || view->height < 1;
    if (empty || view->width > PH_MAX_PIXELS_ACROSS || view->height > PH_MAX_PIXELS_ACROSS)
        return PH_FAIL(ctx, empty ? PHAST_ERROR_ARGUMENT : PHAST_ERROR_LIMIT,
                       "a picture cannot be %" PRId32 " by %" PRId32
                       ": each side is 1 to %d pixels",
                       view->width, view->height, PH_MAX_PIXELS_ACROSS);
    return ph_draw(ctx, tfr, view, rgba);
}

phast_status phast_tfr_paint(phast_ctx *ctx, const phast_tfr *tfr, int32_t plane, int32_t palette,
                             double peak, double range_db, int32_t width, int32_t height,
                             uint8_t *rgba)
{
    const ph_view view = {plane, palette, peak, range_db, width, height};
    return PH_CALL(ctx, draw(ctx, tfr, &view, rgba));
}

phast_status phast_tfr_draw(phast_ctx *ctx, const phast_tfr *tfr, int32_t plane, double peak,
                            double range_db, int32_t width, int32_t height, uint8_t *rgba)
{
    return phast_tfr_paint(ctx, tfr, plane, 0, peak, range_db, width, height, rgba);
}

uint32_t phast_palette_colour(int32_t palette, double level)
{
    return palette & ~PH_ALL_PALETTES ? 0 : ph_colour(palette, level);
}

uint32_t phast_colour(double level)
{
    return ph_colour(0, level) >> 8;
}
