#include "picture/canvas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static Box overlap(Box a, Box b)
{
    return (Box){(int)larger(a.left, b.left), (int)larger(a.top, b.top),
                 (int)smaller(a.right, b.right), (int)smaller(a.bottom, b.bottom)};
}

static Box whole(const Canvas *canvas)
{
    return (Box){0, 0, canvas->width, canvas->height};
}

static Box nothing(const Canvas *canvas)
{
    return (Box){canvas->width, canvas->height, 0, 0};
}

static size_t place(const Canvas *canvas, int x, int y)
{
    return (size_t)y * (size_t)canvas->width + (size_t)x;
}

void canvas_create(Canvas *canvas, int width, int height)
{
    *canvas = (Canvas){.width = width, .height = height};
    const size_t pixels = place(canvas, 0, height);
    canvas->rgb = memset(allocate(pixels, 3), 0xff, pixels * 3);
    canvas->cover = allocate(pixels, 1);
    canvas->covered = nothing(canvas);
    canvas->clip = whole(canvas);
}

void canvas_free(Canvas *canvas)
{
    free(canvas->rgb);
    free(canvas->cover);
    *canvas = (Canvas){0};
}

void canvas_clip(Canvas *canvas, const Box *box)
{
    canvas->clip = box ? overlap(*box, whole(canvas)) : whole(canvas);
}

static void blend(uint8_t *pixel, uint32_t colour, unsigned cover)
{
    for (int i = 0; i < 3; i++)
        pixel[i] =
            (uint8_t)(((colour >> (16 - 8 * i) & 255) * cover + pixel[i] * (255 - cover) + 127) /
                      255);
}

void canvas_fill(Canvas *canvas, Box box, uint32_t colour)
{
    box = overlap(box, whole(canvas));
    for (int y = box.top; y < box.bottom; y++)
        for (int x = box.left; x < box.right; x++)
            blend(canvas->rgb + 3 * place(canvas, x, y), colour, 255);
}

void canvas_paste(Canvas *canvas, Box box, const uint8_t *rgba)
{
    const Box seen = overlap(box, whole(canvas));
    const size_t width = (size_t)(box.right - box.left);
    for (int y = seen.top; y < seen.bottom; y++)
        for (int x = seen.left; x < seen.right; x++)
            memcpy(canvas->rgb + 3 * place(canvas, x, y),
                   rgba + 4 * ((size_t)(y - box.top) * width + (size_t)(x - box.left)), 3);
}

static int clamped(double value, int low, int high)
{
    return value > high ? high : value > low ? (int)value : low;
}

void canvas_stroke(Canvas *canvas, double x0, double y0, double x1, double y1, double width)
{
    if (!isfinite(x0 + y0 + x1 + y1))
        return;
    /* A line thinner than a pixel is a paler one. */
    const double reach = fmax(width, 1) / 2 + 0.5, strength = 255 * fmin(width, 1);
    const Box clip = canvas->clip;
    const Box box = {clamped(fmin(x0, x1) - reach, clip.left, clip.right),
                     clamped(fmin(y0, y1) - reach, clip.top, clip.bottom),
                     clamped(fmax(x0, x1) + reach + 1, clip.left, clip.right),
                     clamped(fmax(y0, y1) + reach + 1, clip.top, clip.bottom)};
    const double dx = x1 - x0, dy = y1 - y0, inverse = 1 / (dx * dx + dy * dy + 1e-12);
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            const double px = x + 0.5 - x0, py = y + 0.5 - y0;
            double along = (px * dx + py * dy) * inverse;
            along = along > 1 ? 1 : along > 0 ? along : 0;
            const double ex = px - along * dx, ey = py - along * dy;
            const double share = reach - sqrt(ex * ex + ey * ey);
            uint8_t *cover = &canvas->cover[place(canvas, x, y)];
            *cover = (uint8_t)clamped(share * strength, *cover, (int)larger(*cover, (int)strength));
        }
    }
    const Box old = canvas->covered;
    canvas->covered = (Box){(int)smaller(old.left, box.left), (int)smaller(old.top, box.top),
                            (int)larger(old.right, box.right), (int)larger(old.bottom, box.bottom)};
}

void canvas_ink(Canvas *canvas, uint32_t colour)
{
    const Box box = canvas->covered;
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++) {
            const size_t at = place(canvas, x, y);
            if (canvas->cover[at]) {
                blend(canvas->rgb + 3 * at, colour, canvas->cover[at]);
                canvas->cover[at] = 0;
            }
        }
    }
    canvas->covered = nothing(canvas);
}
