/* Cairo draws the pixels. libpng writes them, since it can add the resolution and a text chunk. */
#include <math.h>
#include <png.h>

#include "picture/formats.h"

static const double METRES_PER_INCH = 0.0254;
/* Filters do not help thin lines on a flat ground, and higher levels save little for their time. */
enum { COMPRESSION_LEVEL = 3 };

static void on_error(png_structp png, png_const_charp message)
{
    report_cause("cannot encode the picture: %s", message);
    png_longjmp(png, 1);
}

static void on_write(png_structp png, png_bytep bytes, size_t size)
{
    output_write(png_get_io_ptr(png), bytes, size);
}

static void on_flush(png_structp png)
{
    output_flush(png_get_io_ptr(png));
}

static bool encode(png_structp png, png_infop info, cairo_surface_t *image, const char *comment)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    const int height = cairo_image_surface_get_height(image);
    const png_uint_32 resolution = (png_uint_32)lround(PIXELS_PER_INCH / METRES_PER_INCH);
    png_set_IHDR(png, info, (png_uint_32)cairo_image_surface_get_width(image), (png_uint_32)height,
                 8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_set_pHYs(png, info, resolution, resolution, PNG_RESOLUTION_METER);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_NONE);
    png_set_compression_level(png, COMPRESSION_LEVEL);
    png_set_text(png, info,
                 &(png_text){.compression = PNG_TEXT_COMPRESSION_NONE,
                             .key = "phast",
                             .text = (char *)comment},
                 1);
    png_write_info(png, info);
    /* A pixel of cairo's is the word 0x00RRGGBB. */
    const bool little_endian = *(const uint8_t *)&(uint32_t){1};
    png_set_filler(png, 0, little_endian ? PNG_FILLER_AFTER : PNG_FILLER_BEFORE);
    if (little_endian)
        png_set_bgr(png);
    const size_t stride = (size_t)cairo_image_surface_get_stride(image);
    for (int y = 0; y < height; y++)
        png_write_row(png, cairo_image_surface_get_data(image) + (size_t)y * stride);
    png_write_end(png, NULL);
    return true;
}

bool write_png(Output *output, const Canvas *canvas, const char *comment)
{
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, canvas->width, canvas->height);
    cairo_t *page = cairo_create(image);
    bool ok = canvas_paint(canvas, page, true);
    cairo_destroy(page);
    cairo_surface_flush(image);
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, NULL);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    if (info)
        png_set_write_fn(png, output, on_write, on_flush);
    ok = ok && (info ? encode(png, info, image, comment) : FAIL("there is not enough memory"));
    png_destroy_write_struct(&png, &info);
    cairo_surface_destroy(image);
    return ok && output_check(output);
}
