#include "image/colours.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"

enum { SHADES = 256, BYTES_PER_PIXEL = 4, COLUMNS_PER_REPORT = 256 };

/* The map is an arc through Oklab. Lightness rises evenly, so that it also reads in grey and with
 * any colour blindness, and the hue turns from night blue through magenta and amber to cream. */
static const double darkest = 0.12, lightest = 0.98;
static const double first_hue = 4.6, hue_turn = 3.5;          /* radians */
static const double least_chroma = 0.03, chroma_swell = 0.13; /* the most that stays within sRGB */
static const double skipped_cream = 0.12; /* a share of the arc that would not show on white */
static const double grey_span = 0.4;      /* of lightness, so that lines stand out from the grey */
static const double opaque_from = 0.3;    /* an overlay's level */

static uint32_t encode_srgb(double light)
{
    const double within = fmin(1, fmax(0, light));
    const double coded =
        within <= 0.0031308 ? 12.92 * within : 1.055 * pow(within, 1 / 2.4) - 0.055;
    return (uint32_t)floor(255 * coded + 0.5);
}

static double cube(double value)
{
    return value * value * value;
}

/* With Björn Ottosson's matrices. */
static uint32_t from_oklab(double lightness, double a, double b)
{
    const double l = cube(lightness + 0.3963377774 * a + 0.2158037573 * b);
    const double m = cube(lightness - 0.1055613458 * a - 0.0638541728 * b);
    const double s = cube(lightness - 0.0894841775 * a - 1.2914855480 * b);
    return encode_srgb(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s) << 16 |
           encode_srgb(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s) << 8 |
           encode_srgb(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s);
}

static uint32_t opaque_colour(int32_t palette, double x)
{
    const bool light = palette & PHAST_PALETTE_LIGHT;
    if (palette & PHAST_PALETTE_GREY)
        return from_oklab(light ? 1 - grey_span * x : darkest + grey_span * x, 0, 0);
    /* The light map is the same arc backwards, but for fading to the paper's white. */
    const double along = light ? (1 - x) * (1 - skipped_cream) : x;
    const double chroma = light ? (least_chroma + chroma_swell) * sqrt(sin(0.92 * M_PI * x))
                                : least_chroma + chroma_swell * sin(M_PI * x);
    const double hue = first_hue + hue_turn * along;
    return from_oklab(light ? 1 - (1 - darkest) * x : darkest + (lightest - darkest) * x,
                      chroma * cos(hue), chroma * sin(hue));
}

uint32_t ph_colour(int32_t palette, double level)
{
    const double x = fmin(1, fmax(0, level));
    const double opacity = palette & PHAST_PALETTE_OVERLAY ? fmin(x / opaque_from, 1) : 1;
    return opaque_colour(palette, x) << 8 | (uint32_t)floor(255 * opacity + 0.5);
}

typedef struct {
    int64_t first, end;
} cells;

/* Each cell belongs to the one pixel that holds its centre. A pixel with none shows the nearest. */
static cells under_pixel(int64_t pixel, int64_t pixels, int64_t count)
{
    if (count < pixels) {
        const int64_t nearest = (2 * pixel + 1) * count / (2 * pixels);
        return (cells){nearest, nearest + 1};
    }
    return (cells){(2 * pixel * count + pixels - 1) / (2 * pixels),
                   (2 * (pixel + 1) * count + pixels - 1) / (2 * pixels)};
}

/* Each row's largest value among these frames. */
static void pool_frames(const phast_tfr *image, int32_t plane, cells frames, float *largest)
{
    const int64_t rows = image->grid.rows;
    memset(largest, 0, (size_t)rows * sizeof *largest);
    for (int64_t frame = frames.first; frame < frames.end; frame++) {
        const float *values = image->values + frame * rows * image->planes + plane;
        for (int64_t row = 0; row < rows; row++) {
            const float value = values[row * image->planes];
            largest[row] = value > largest[row] ? value : largest[row];
        }
    }
}

static float largest_of(const float *values, cells range)
{
    float largest = 0;
    for (int64_t i = range.first; i < range.end; i++)
        largest = values[i] > largest ? values[i] : largest;
    return largest;
}

static int shade_of(float value, const ph_view *view)
{
    if (!(value > 0))
        return 0;
    const double level = 1 + 20 * log10(value / view->peak) / view->range_db;
    return level >= 1 ? SHADES - 1 : level > 0 ? (int)(level * (SHADES - 1) + 0.5) : 0;
}

phast_status ph_draw(phast_ctx *ctx, const phast_tfr *image, const ph_view *view, uint8_t *rgba)
{
    const phast_grid *grid = &image->grid;
    float *column = ph_alloc((size_t)grid->rows, sizeof *column);
    if (!column)
        return PH_NO_MEMORY(ctx);
    ph_view scaled = *view;
    if (scaled.peak == 0) {
        pool_frames(image, view->plane, (cells){0, grid->frames}, column);
        scaled.peak = largest_of(column, (cells){0, grid->rows});
    }
    uint8_t palette[SHADES][BYTES_PER_PIXEL];
    for (int shade = 0; shade < SHADES; shade++) {
        const uint32_t colour = ph_colour(view->palette, shade / (SHADES - 1.0));
        const uint8_t pixel[] = {(uint8_t)(colour >> 24), (uint8_t)(colour >> 16),
                                 (uint8_t)(colour >> 8), (uint8_t)colour};
        memcpy(palette[shade], pixel, sizeof pixel);
    }
    phast_status status = PHAST_OK;
    for (int64_t x = 0; x < view->width && !status; x++) {
        pool_frames(image, view->plane, under_pixel(x, view->width, grid->frames), column);
        for (int64_t y = 0; y < view->height; y++) {
            const float value = largest_of(column, under_pixel(y, view->height, grid->rows));
            memcpy(rgba + ((view->height - 1 - y) * view->width + x) * BYTES_PER_PIXEL,
                   palette[shade_of(value, &scaled)], BYTES_PER_PIXEL);
        }
        if ((x + 1) % COLUMNS_PER_REPORT == 0)
            status = ph_progress(ctx, (double)(x + 1) / view->width);
    }
    ph_free(column);
    return status;
}
