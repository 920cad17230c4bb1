#include <png.h>

#include "picture/canvas.h"

enum { PIXELS_PER_METRE = 11811 }; /* 300 an inch: the default picture fills a page's width */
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

static bool encode(png_structp png, png_infop info, const Canvas *canvas, const char *comment)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_IHDR(png, info, (png_uint_32)canvas->width, (png_uint_32)canvas->height, 8,
                 PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_set_pHYs(png, info, PIXELS_PER_METRE, PIXELS_PER_METRE, PNG_RESOLUTION_METER);
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_NONE);
    png_set_compression_level(png, COMPRESSION_LEVEL);
    png_set_text(png, info,
                 &(png_text){.compression = PNG_TEXT_COMPRESSION_NONE,
                             .key = "phast",
                             .text = (char *)comment},
                 1);
    png_write_info(png, info);
    for (int y = 0; y < canvas->height; y++)
        png_write_row(png, canvas->rgb + (size_t)y * (size_t)canvas->width * 3);
    png_write_end(png, NULL);
    return true;
}

bool write_png(Output *output, const Canvas *canvas, const char *comment)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, on_error, NULL);
    png_infop info = png ? png_create_info_struct(png) : NULL;
    if (info)
        png_set_write_fn(png, output, on_write, on_flush);
    const bool ok = info ? encode(png, info, canvas, comment) : FAIL("there is not enough memory");
    png_destroy_write_struct(&png, &info);
    return ok && output_check(output);
}
