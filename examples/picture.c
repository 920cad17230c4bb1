/* Draws the ideal time-frequency picture of a sound file. */
#include <stdio.h>

#include <phast/phast.h>
#include <png.h>

#include "sound.h"

enum { WIDTH = 1200, HEIGHT = 600, RANGE_DB = 60 };

int main(int argc, char **argv)
{
    if (argc != 3)
        errx(EXIT_FAILURE, "usage: picture SOUND PICTURE.png");
    const sound in = read_sound(argv[1]);

    static uint8_t rgba[HEIGHT * WIDTH * 4];
    phast_ctx *ctx = NULL;
    phast_tfr *tfr = NULL;
    if (phast_ctx_create(&ctx) ||
        phast_itfr(ctx, in.samples, in.length, in.channels, in.rate, NULL, &tfr) ||
        phast_tfr_draw(ctx, tfr, 0, 0, RANGE_DB, WIDTH, HEIGHT, rgba))
        errx(EXIT_FAILURE, "%s", ctx ? phast_ctx_message(ctx) : "out of memory");

    png_image png = {
        .version = PNG_IMAGE_VERSION, .width = WIDTH, .height = HEIGHT, .format = PNG_FORMAT_RGBA};
    if (!png_image_write_to_file(&png, argv[2], 0, rgba, 0, NULL))
        errx(EXIT_FAILURE, "%s: %s", argv[2], png.message);

    const phast_grid *grid = phast_tfr_grid(tfr);
    printf("%.1f to %.1f Hz, %.3f s\n", phast_grid_row_value(grid, 0),
           phast_grid_row_value(grid, phast_grid_rows(grid) - 1),
           phast_grid_time(grid, (double)phast_grid_frames(grid)));

    phast_tfr_free(tfr);
    phast_ctx_free(ctx);
    free(in.samples);
    return EXIT_SUCCESS;
}
