#include <math.h>
#include <string.h>

#include <phast/phast.h>

#include "suite.h"

enum { ROWS = 23, FRAMES = 37, PLANES = 2, MOST_PIXELS = 80 };

static float values[FRAMES][ROWS][PLANES];
static uint8_t pixels[MOST_PIXELS * MOST_PIXELS * 4];

/* Draws the second plane, 40 dB deep. */
static void draw(double peak, int32_t width, int32_t height)
{
    phast_ctx *ctx;
    phast_grid *grid;
    phast_tfr *image;
    ck_assert(!phast_ctx_create(&ctx));
    ck_assert(!phast_grid_create(ctx, PHAST_UNIT_HERTZ, PHAST_SCALE_LINEAR, ROWS, 0, 1, FRAMES, 0,
                                 1, &grid));
    ck_assert(!phast_tfr_create(ctx, PHAST_IMAGE_CLAWT, grid, PLANES, &values[0][0][0], &image));
    ck_assert(!phast_tfr_draw(ctx, image, 1, peak, 40, width, height, pixels));
    phast_tfr_free(image);
    phast_grid_free(grid);
    phast_ctx_free(ctx);
}

static uint32_t colour_at(int index)
{
    const uint8_t *pixel = pixels + 4 * index;
    ck_assert_uint_eq(pixel[3], 255);
    return (uint32_t)pixel[0] << 16 | (uint32_t)pixel[1] << 8 | pixel[2];
}

START_TEST(colours_span_the_range_below_the_peak_with_the_highest_row_first)
{
    memset(values, 0, sizeof values);
    draw(0, FRAMES, ROWS);
    ck_assert_uint_eq(colour_at(0), phast_colour(0));
    values[0][0][0] = 1;
    values[0][ROWS - 1][1] = 1e-20F;
    values[1][ROWS - 1][1] = 1e-20F * powf(10, -8 / 20.0F);
    values[2][ROWS - 1][1] = 0.9e-22F;
    draw(0, FRAMES, ROWS);
    ck_assert_uint_eq(colour_at(0), phast_colour(1));
    ck_assert_uint_eq(colour_at(1), phast_colour(0.8));
    ck_assert_uint_eq(colour_at(2), phast_colour(0));
    draw(1e-20 * pow(10, 24 / 20.0), FRAMES, ROWS);
    ck_assert_uint_eq(colour_at(0), phast_colour(0.4));
}
END_TEST

START_TEST(every_cell_shows_at_any_size)
{
    static const int sizes[][2] = {{1, 1}, {5, 7}, {FRAMES - 1, ROWS - 1}, {FRAMES + 1, 80}};
    const int width = sizes[_i][0];
    const int height = sizes[_i][1];
    for (int frame = 0; frame < FRAMES; frame++) {
        const int row = frame % ROWS;
        memset(values, 0, sizeof values);
        values[frame][row][1] = 1;
        draw(0, width, height);
        const int x = (int)((frame + 0.5) * width / FRAMES);
        const int y = height - 1 - (int)((row + 0.5) * height / ROWS);
        ck_assert_uint_eq(colour_at(y * width + x), phast_colour(1));
    }
}
END_TEST

/* CIE L*, which the map was not built from. */
static double lightness(uint32_t colour)
{
    static const double shares[] = {0.0722, 0.7152, 0.2126};
    double luminance = 0;
    for (int i = 0; i < 3; i++) {
        const double coded = ((colour >> (8 * i)) & 255) / 255.0;
        luminance +=
            shares[i] * (coded < 0.04045 ? coded / 12.92 : pow((coded + 0.055) / 1.055, 2.4));
    }
    return luminance > 0.008856 ? 116 * cbrt(luminance) - 16 : 903.3 * luminance;
}

START_TEST(the_map_brightens_evenly)
{
    ck_assert_double_lt(lightness(phast_colour(0)), 5);
    ck_assert_double_gt(lightness(phast_colour(1)), 95);
    for (int i = 1; i < 10; i++)
        ck_assert_double_eq_tol(
            lightness(phast_colour((i + 1) / 10.0)) - lightness(phast_colour(i / 10.0)), 10, 1.5);
    ck_assert_uint_eq(phast_colour(NAN), phast_colour(-1));
    ck_assert_uint_eq(phast_colour(INFINITY), phast_colour(1));
}
END_TEST

START_TEST(the_other_palettes_are_even_too)
{
    const int32_t light = PHAST_PALETTE_LIGHT, grey = PHAST_PALETTE_GREY;
    ck_assert_uint_eq(phast_palette_colour(light, 0), 0xffffffff);
    ck_assert_uint_eq(phast_palette_colour(light | grey, 0), 0xffffffff);
    for (int i = 0; i < 9; i++) {
        const uint32_t colour = phast_palette_colour(light, i / 10.0);
        const uint32_t next = phast_palette_colour(light, (i + 1) / 10.0);
        ck_assert_double_eq_tol(lightness(colour >> 8) - lightness(next >> 8), 10, 2);
        const uint32_t shade = phast_palette_colour(grey, i / 10.0) >> 8;
        ck_assert_uint_eq(shade, (shade & 255) * 0x010101);
        ck_assert_uint_gt(phast_palette_colour(grey, (i + 1) / 10.0) >> 8, shade);
    }
    ck_assert_uint_eq(phast_palette_colour(PHAST_PALETTE_OVERLAY, 0), phast_colour(0) << 8);
    ck_assert_uint_eq(phast_palette_colour(PHAST_PALETTE_OVERLAY, 1), phast_colour(1) << 8 | 255);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, colours_span_the_range_below_the_peak_with_the_highest_row_first);
    tcase_add_loop_test(tests, every_cell_shows_at_any_size, 0, 4);
    tcase_add_test(tests, the_map_brightens_evenly);
    tcase_add_test(tests, the_other_palettes_are_even_too);
}
