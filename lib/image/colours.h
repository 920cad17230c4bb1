/* Images as coloured pixels. */
#ifndef PH_IMAGE_COLOURS_H
#define PH_IMAGE_COLOURS_H

#include "image/image.h"

enum { PH_MAX_PIXELS_ACROSS = 1 << 20 };
enum { PH_ALL_PALETTES = PHAST_PALETTE_LIGHT | PHAST_PALETTE_GREY | PHAST_PALETTE_OVERLAY };

typedef struct {
    int32_t plane, palette;
    double peak; /* 0 is the plane's largest */
    double range_db;
    int32_t width, height;
} ph_view;

/* 0xRRGGBBAA. Levels outside 0 to 1 are clamped, and NaN is 0. */
uint32_t ph_colour(int32_t palette, double level);
phast_status ph_draw(phast_ctx *ctx, const phast_tfr *image, const ph_view *view, uint8_t *rgba);

#endif
