/* Each order's level against its guide's speed. */
#include <math.h>
#include <stdlib.h>

#include "picture/pictures.h"

static const double RANGE_DB = 66, LEGEND_DB = 6, LINE_WEIGHT = 0.12; /* decibels, and ems */
enum { POINTS = 2000, LEGEND_COLUMNS = 8, LEGEND_LINES = 2 };

typedef struct {
    double rpm[POINTS], level[POINTS];
} Run;

/* False if the track is no order, or after a FAIL, which clears `*ok`. */
static bool measure(phast_ctx *ctx, const phast_tracks *tracks, int32_t index, Run *run, bool *ok)
{
    int32_t guide = 0;
    if (!*ok || !phast_tracks_parent(tracks, index))
        return false;
    while (guide < phast_tracks_count(tracks) &&
           phast_tracks_id(tracks, guide) != phast_tracks_parent(tracks, index))
        guide++;
    const double start = phast_tracks_start(tracks, index), end = phast_tracks_end(tracks, index);
    double times[POINTS];
    for (int i = 0; i < POINTS; i++)
        times[i] = fmin(start + (end - start) * i / (POINTS - 1), end);
    if (phast_tracks_evaluate(ctx, tracks, guide, PHAST_CURVE_FREQUENCY, POINTS, times, run->rpm) ||
        phast_tracks_evaluate(ctx, tracks, index, PHAST_CURVE_AMPLITUDE, POINTS, times, run->level))
        return *ok = FAIL("%s", phast_ctx_message(ctx));
    for (int i = 0; i < POINTS; i++) {
        run->rpm[i] *= 60;
        run->level[i] = 20 * log10(fabs(run->level[i]));
    }
    return true;
}

static void draw_order(Figure *figure, const Panel *panel, const Run *run, double order, int place)
{
    canvas_clip(&figure->canvas, &panel->box);
    for (int i = 0; i < POINTS; i++)
        canvas_line_to(&figure->canvas, panel_x(panel, run->rpm[i]), panel_y(panel, run->level[i]));
    canvas_stroke(&figure->canvas, LINE_WEIGHT * figure->em, line_colour(place));
    canvas_clip(&figure->canvas, NULL);
    char text[32] = "";
    append(text, sizeof text, "Order %g", order);
    const TextStyle style = {.size = 0.9 * figure->em, .colour = line_colour(place), .halo = true};
    const double column = (panel->box.right - panel->box.left - figure->em) / LEGEND_COLUMNS;
    const int line = place / LEGEND_COLUMNS;
    if (line < LEGEND_LINES)
        draw_text(&figure->canvas, panel->box.left + figure->em + column * (place % LEGEND_COLUMNS),
                  panel->box.top + 1.4 * figure->em * (line + 1), &style, text);
}

bool write_orders_picture(phast_ctx *ctx, Output *output, const PictureSettings *settings,
                          const phast_tracks *tracks)
{
    Run run;
    double slowest = INFINITY, fastest = -INFINITY, loudest = -INFINITY;
    bool ok = true;
    for (int32_t index = 0; index < phast_tracks_count(tracks); index++) {
        const int count = measure(ctx, tracks, index, &run, &ok) ? POINTS : 0;
        for (int i = 0; i < count; i++) {
            slowest = fmin(slowest, run.rpm[i]);
            fastest = fmax(fastest, run.rpm[i]);
            loudest = fmax(loudest, run.level[i]);
        }
    }
    if (!ok || !isfinite(loudest))
        return ok && FAIL("--against-speed has no order to draw: give --orders, with --guide or "
                          "--tachometer");
    const double top = isnan(settings->colour_peak) ? loudest + LEGEND_DB : settings->colour_peak;
    const double range = isnan(settings->colour_range) ? RANGE_DB : settings->colour_range;
    const double margin = 0.01 * fmax(fastest - slowest, fabs(fastest)) + 1e-9;
    Figure figure;
    figure_create(&figure, settings, PAGE_SHAPE, 0, "Orders");
    const Panel panel = {figure.area, plain_axis(slowest - margin, fastest + margin, "Speed (rpm)"),
                         plain_axis(top - range, top, "Amplitude (dB)")};
    draw_grid(&figure, &panel);
    for (int32_t index = 0, place = 0; index < phast_tracks_count(tracks); index++)
        if (measure(ctx, tracks, index, &run, &ok))
            draw_order(&figure, &panel, &run, phast_tracks_order(tracks, index), place++);
    draw_axes(&figure, &panel, ALL_TEXT);
    ok = ok && figure_write(&figure, output, phast_tracks_info(tracks));
    figure_free(&figure);
    return ok;
}
