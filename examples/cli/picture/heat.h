/* The picture of an image, made from its frames as they come. */
#ifndef CLI_PICTURE_HEAT_H
#define CLI_PICTURE_HEAT_H

#include "picture/figure.h"

typedef struct {
    Figure figure;
    const PictureSettings *settings;
    const phast_grid *grid;
    int32_t kind, planes, rows;
    int64_t columns, frames_seen;
    float *largest; /* of the values under each pixel, so that thin lines survive */
    float *column;  /* the largest so far in each of the grid's rows, under the current pixel */
} HeatPicture;

/* `grid` must know its length, and last until the picture is finished. */
void heat_begin(HeatPicture *picture, const PictureSettings *settings, int32_t kind,
                const phast_grid *grid, int32_t planes);
void heat_add(HeatPicture *picture, const float *frames, int64_t count);
bool heat_finish(HeatPicture *picture, phast_ctx *ctx, Output *output, const phast_info *info);
void heat_free(HeatPicture *picture);

/* Draws a whole image of one plane in `box`, with its axes and its colour bar. */
bool draw_image(Figure *figure, phast_ctx *ctx, const PictureSettings *settings,
                const phast_tfr *image, Box box, int text);
const char *image_name(int32_t kind);

#endif
