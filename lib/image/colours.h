/* Images as coloured pixels. */
#ifndef PH_IMAGE_COLOURS_H
#define PH_IMAGE_COLOURS_H

#include "image/image.h"

enum { PH_MAX_PIXELS_ACROSS = 1 << 20 };

typedef struct {
    int32_t plane;
    double peak; /* 0 is the plane's largest */
    double range_db;
    int32_t width, height;
} ph_view;

/* 0xRRGGBB. Levels outside 0 to 1 are clamped, and NaN is 0. */
uint32_t ph_colour(double level);
phast_status ph_draw(phast_ctx *ctx, const phast_tfr *image, const ph_view *view, uint8_t *rgba);

#endif
