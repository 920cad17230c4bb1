#include "picture/heat.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { PANELS_ACROSS = 5, PANELS_DOWN = 3 };
static const double CONSTELLATION_SHAPE = 0.7;

typedef struct {
    double peak, range_db;
} Colours;

const char *image_name(int32_t kind)
{
    switch (kind) {
    case PHAST_IMAGE_CLAWT:
        return "Chirped wavelet constellation";
    case PHAST_IMAGE_HARMONIC:
        return "Fundamentals";
    case PHAST_IMAGE_TEMPOGRAM:
        return "Tempogram";
    case PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM:
        return "Fundamental Tempogram";
    case PHAST_IMAGE_METROGRAM:
        return "Metrogram";
    default:
        return "Ideal time-frequency representation";
    }
}

/* Partials still matter 50 dB down, but a tempo that weak does not, so its range is smaller. */
static double usual_range(int32_t kind)
{
    switch (kind) {
    case PHAST_IMAGE_TONAL:
        return 70;
    case PHAST_IMAGE_CLAWT:
    case PHAST_IMAGE_HARMONIC:
        return 50;
    default:
        return 40;
    }
}

static Axis image_rows(int32_t kind, const phast_grid *grid)
{
    const Axis axis = rows_axis(grid);
    return kind == PHAST_IMAGE_HARMONIC && axis.logarithmic ? pitch_axis(axis.low, axis.high)
                                                            : axis;
}

static Colours choose_colours(const PictureSettings *settings, const phast_tfr *image)
{
    const double range = settings->colour_range;
    return (Colours){colour_peak(settings, image),
                     isnan(range) ? usual_range(phast_tfr_kind(image)) : range};
}

static bool draw_plane(Figure *figure, phast_ctx *ctx, const phast_tfr *image, int32_t plane,
                       Colours colours, Box box)
{
    const int width = box.right - box.left, height = box.bottom - box.top;
    const int32_t palette =
        figure->palette | (figure->settings->underlay ? PHAST_PALETTE_OVERLAY : 0);
    uint8_t *rgba = allocate((size_t)width * (size_t)height, 4);
    const bool ok = !phast_tfr_paint(ctx, image, plane, palette, colours.peak, colours.range_db,
                                     width, height, rgba) ||
                    FAIL("%s", phast_ctx_message(ctx));
    canvas_paste(&figure->canvas, box, rgba);
    free(rgba);
    return ok;
}

static void draw_bar(Figure *figure, Box beside, Colours colours, int32_t kind)
{
    const bool sound = kind <= PHAST_IMAGE_HARMONIC;
    draw_colour_bar(figure, beside, 20 * log10(colours.peak), colours.range_db,
                    sound ? "Amplitude (dB)" : "Strength (dB)");
}

bool draw_image(Figure *figure, phast_ctx *ctx, const PictureSettings *settings,
                const phast_tfr *image, Box box, int text)
{
    const Colours colours = choose_colours(settings, image);
    const phast_grid *grid = phast_tfr_grid(image);
    const Panel panel = {box, frames_axis(grid), image_rows(phast_tfr_kind(image), grid)};
    if (settings->underlay)
        draw_underlay(figure, &panel);
    const bool ok = draw_plane(figure, ctx, image, 0, colours, box);
    draw_axes(figure, &panel, text);
    draw_bar(figure, box, colours, phast_tfr_kind(image));
    return ok;
}

static Box member_box(const Figure *figure, int place)
{
    const int row = place / PANELS_ACROSS, column = place % PANELS_ACROSS;
    Box box = figure_band(figure, (double)row / PANELS_DOWN, (row + 1.0) / PANELS_DOWN);
    const int gap = (int)(0.9 * figure->em), pitch = (box.right - box.left + gap) / PANELS_ACROSS;
    box.left += column * pitch;
    box.right = box.left + pitch - gap;
    return box;
}

/* The panels go by angle after the isotropic member. The planes have the level member third. */
static int32_t member_at(int place)
{
    return place < 2 || place > 8 ? place : place == 8 ? 2 : place + 1;
}

static bool draw_constellation(Figure *figure, phast_ctx *ctx, const PictureSettings *settings,
                               const phast_tfr *image)
{
    const Colours colours = choose_colours(settings, image);
    Panel panel = {figure->area, frames_axis(phast_tfr_grid(image)),
                   rows_axis(phast_tfr_grid(image))};
    draw_labels(figure, &panel, X_LABEL | Y_LABEL);
    draw_bar(figure, figure->area, colours, PHAST_IMAGE_CLAWT);
    for (int place = 0; place < PANELS_ACROSS * PANELS_DOWN; place++) {
        panel.box = member_box(figure, place);
        if (!draw_plane(figure, ctx, image, member_at(place), colours, panel.box))
            return false;
        draw_axes(figure, &panel,
                  (place % PANELS_ACROSS == 0 ? Y_NUMBERS : 0) |
                      (place / PANELS_ACROSS == PANELS_DOWN - 1 ? X_NUMBERS : 0));
        char caption[40] = "";
        append(caption, sizeof caption, "%d:  ", (int)member_at(place));
        if (place)
            append(caption, sizeof caption, "θ = %s%.0f°", place < 8 ? "−" : "",
                   abs(place - 8) * 180.0 / 14);
        else
            append(caption, sizeof caption, "σ = 1");
        draw_caption(figure, panel.box, caption);
    }
    return true;
}

void heat_begin(HeatPicture *picture, const PictureSettings *settings, int32_t kind,
                const phast_grid *grid, int32_t planes)
{
    *picture = (HeatPicture){.settings = settings, .grid = grid, .kind = kind, .planes = planes};
    figure_create(&picture->figure, settings, planes > 1 ? CONSTELLATION_SHAPE : PAGE_SHAPE,
                  WITH_COLOUR_BAR | (image_rows(kind, grid).notes ? WITH_NOTES : 0),
                  image_name(kind));
    const Box box = planes > 1 ? member_box(&picture->figure, 0) : picture->figure.area;
    picture->columns = smaller(phast_grid_frames(grid), box.right - box.left);
    picture->rows = (int32_t)smaller(phast_grid_rows(grid), box.bottom - box.top);
    picture->largest = allocate((size_t)(picture->columns * picture->rows),
                                (size_t)planes * sizeof *picture->largest);
    picture->column = allocate((size_t)phast_grid_rows(grid), (size_t)planes * sizeof(float));
}

/* The one of `pixels` that holds the centre of cell `index` out of `count`. */
static int64_t pixel_of(int64_t index, int64_t count, int64_t pixels)
{
    return (2 * index + 1) * pixels / (2 * count);
}

static void keep_larger(float *largest, const float *values, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        largest[i] = values[i] > largest[i] ? values[i] : largest[i];
}

static void end_column(HeatPicture *picture, int64_t x)
{
    const int64_t rows = phast_grid_rows(picture->grid), planes = picture->planes;
    for (int64_t row = 0; row < rows; row++) {
        const int64_t y = pixel_of(row, rows, picture->rows);
        keep_larger(picture->largest + (x * picture->rows + y) * planes,
                    picture->column + row * planes, planes);
    }
    memset(picture->column, 0, (size_t)(rows * planes) * sizeof *picture->column);
}

void heat_add(HeatPicture *picture, const float *frames, int64_t count)
{
    const int64_t size = (int64_t)phast_grid_rows(picture->grid) * picture->planes;
    const int64_t total = phast_grid_frames(picture->grid);
    for (; count > 0 && picture->frames_seen < total; count--, frames += size) {
        const int64_t x = pixel_of(picture->frames_seen++, total, picture->columns);
        keep_larger(picture->column, frames, size);
        if (pixel_of(picture->frames_seen, total, picture->columns) != x)
            end_column(picture, x);
    }
}

/* The pixels as an image with the same outer edges as the whole one. */
static phast_status gather(const HeatPicture *picture, phast_ctx *ctx, phast_tfr **image)
{
    const phast_grid *grid = picture->grid;
    const double frames = (double)phast_grid_frames(grid) / (double)picture->columns;
    const double rows = (double)phast_grid_rows(grid) / picture->rows;
    phast_grid *coarse = NULL;
    phast_status status = phast_grid_create(
        ctx, phast_grid_unit(grid), phast_grid_scale(grid), picture->rows,
        phast_grid_row_value(grid, (rows - 1) / 2), rows * phast_grid_row_step(grid),
        picture->columns, phast_grid_time(grid, (frames - 1) / 2), frames * phast_grid_hop(grid),
        &coarse);
    if (!status)
        status =
            phast_tfr_create(ctx, picture->kind, coarse, picture->planes, picture->largest, image);
    phast_grid_free(coarse);
    return status;
}

bool heat_finish(HeatPicture *picture, phast_ctx *ctx, Output *output, const phast_info *info)
{
    Figure *figure = &picture->figure;
    phast_tfr *image = NULL;
    bool ok = !gather(picture, ctx, &image) || FAIL("%s", phast_ctx_message(ctx));
    free(picture->largest);
    picture->largest = NULL;
    if (ok && picture->planes > 1)
        ok = draw_constellation(figure, ctx, picture->settings, image);
    else if (ok)
        ok = draw_image(figure, ctx, picture->settings, image, figure->area, ALL_TEXT);
    phast_tfr_free(image);
    return ok && figure_write(figure, output, info);
}

void heat_free(HeatPicture *picture)
{
    figure_free(&picture->figure);
    free(picture->largest);
    free(picture->column);
    picture->largest = picture->column = NULL;
}
