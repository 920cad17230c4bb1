#include "tracks/ridges/extraction.h"

#include "base/context.h"
#include "base/memory.h"
#include "spline/knots.h"
#include "spline/splice.h"
#include "tracks/ridges/linking.h"

enum { SHORTEST_CHAIN = 3 };
/* A ridge's errors are alike over about this many frames. */
static const double frames_per_error = 2;
/* In chi-square, by Akaike's rule. */
static const double coefficient_price = 2;
/* How well a picture gives an amplitude, as a share of the line's mean. */
static const double amplitude_error = 0.1;
/* Without the network's mask, what lies further below a picture's peak is not looked at. */
static const double default_range_db = 50;
/* A line must gather this much strength, a frame at a time, to be worth a look at the waveform. A
 * line that no waveform will test must have more, and be as long as the wavelet is wide. */
static const double least_evidence = 1.5, least_untested_evidence = 5;
/* Notes part at short rests, but a partial fades in and out of the noise. */
static const double gap_share_of_notes = 0.35;

static ph_knot_rules rules_for(const ph_track *track, int degree)
{
    return (ph_knot_rules){.start = track->start,
                           .end = track->end,
                           .least_degree = 1,
                           .degree = degree,
                           .price = coefficient_price};
}

static bool fit_frequency(const ph_line *line, const phast_grid *grid, const ph_series *series,
                          double *values, double *weights, ph_track *track)
{
    for (int64_t i = 0; i < line->count; i++) {
        const ph_ridge_point *point = &line->points[i];
        values[i] = ph_grid_row_value(grid, point->row);
        const double per_row =
            grid->row_step * (grid->scale == PHAST_SCALE_LOG ? values[i] * M_LN2 : 1);
        const double error = per_row * point->spread;
        weights[i] = 1 / (frames_per_error * error * error);
    }
    const ph_knot_rules rules = rules_for(track, 3);
    ph_spline frequency = {0};
    const bool ok =
        ph_fit_with_knots(series, &rules, &frequency) &&
        ph_spline_integrate(&frequency, 1 / ph_unit_per_radian(grid->unit), &track->phase);
    ph_spline_free(&frequency);
    return ok;
}

static bool fit_amplitude(const ph_line *line, const ph_series *series, double *values,
                          double *weights, ph_track *track)
{
    double mean = 1e-60;
    for (int64_t i = 0; i < line->count; i++)
        mean += line->points[i].amplitude / (double)line->count;
    for (int64_t i = 0; i < line->count; i++) {
        values[i] = line->points[i].amplitude;
        const double error = amplitude_error * (mean + values[i]) / 2;
        weights[i] = (0.1 + line->points[i].strength) / (frames_per_error * error * error);
    }
    ph_knot_rules rules = rules_for(track, 2);
    rules.never_negative = true;
    return ph_fit_with_knots(series, &rules, &track->amplitude);
}

bool ph_track_along_line(const ph_line *line, const phast_grid *grid, ph_track *track)
{
    /* Fitted from time 0, which keeps the digits that a late start would cost. */
    *track = (ph_track){.order = 1, .end = (double)(line->count - 1) * grid->hop};
    double *values = ph_alloc((size_t)line->count, 3 * sizeof *values);
    if (!values)
        return false;
    double *weights = values + line->count;
    double *times = weights + line->count;
    for (int64_t i = 0; i < line->count; i++)
        times[i] = (double)i * grid->hop;
    const ph_series series = {(int)line->count, times, values, weights};
    const bool ok = fit_frequency(line, grid, &series, values, weights, track) &&
                    fit_amplitude(line, &series, values, weights, track);
    ph_free(values);
    if (!ok) {
        ph_track_free(track);
        return false;
    }
    track->start = ph_grid_time(grid, (double)line->first);
    track->end += track->start;
    ph_spline_rescale(&track->phase, 1, track->start, 1);
    ph_spline_rescale(&track->amplitude, 1, track->start, 1);
    return true;
}

/* In frames. A metrogram's rows are not frequencies, so it gets a typical width. */
static double wavelet_width(const ph_extractor *e, double row)
{
    if (e->grid.unit == PHAST_UNIT_RATIO)
        return ph_wavelet_frames(1);
    if (e->grid.scale == PHAST_SCALE_LINEAR && e->grid.unit == PHAST_UNIT_HERTZ)
        return sqrt(e->time_scale / (2 * M_PI * e->grid.row_step)) / e->grid.hop;
    const double hertz =
        ph_grid_row_value(&e->grid, row) / (e->grid.unit == PHAST_UNIT_BPM ? 60 : 1);
    return ph_wavelet_frames(hertz * e->time_scale) * e->time_scale / e->grid.hop;
}

static bool is_credible(const ph_extractor *e, const ph_line *line, int64_t frames)
{
    double evidence = 0;
    for (int64_t i = 0; i < line->count; i++)
        evidence += line->points[i].strength;
    if (e->tested)
        return evidence >= least_evidence;
    const double width = wavelet_width(e, line->points[line->count / 2].row);
    /* Noise makes lines of about a width, but no fundamentals. */
    const double least = fmax(least_untested_evidence, (e->notes ? 1 : 2) * width);
    return evidence >= fmin(least, 0.3 * (double)frames);
}

static bool find_lines(const ph_extractor *e, ph_skeleton *skeleton, ph_lines *lines)
{
    float *frames = ph_alloc((size_t)e->grid.rows, sizeof *frames);
    if (!frames)
        return false;
    for (int row = 0; row < e->grid.rows; row++)
        frames[row] = (float)((2 + wavelet_width(e, row)) * (e->notes ? gap_share_of_notes : 1));
    ph_skeleton_cut_junctions(skeleton);
    const bool ok = ph_skeleton_lines(skeleton, SHORTEST_CHAIN, lines) &&
                    ph_link_lines(skeleton, frames, e->grid.rows, lines);
    ph_free(frames);
    return ok;
}

phast_status ph_extract(phast_ctx *ctx, const ph_extractor *extractor, ph_skeleton *skeleton,
                        phast_tracks *tracks)
{
    ph_lines lines = {0};
    phast_status status = find_lines(extractor, skeleton, &lines) ? PHAST_OK : PH_NO_MEMORY(ctx);
    for (size_t i = 0; !status && i < lines.count; i++) {
        ph_track track;
        if (is_credible(extractor, &lines.items[i], skeleton->frames))
            status = ph_track_along_line(&lines.items[i], &extractor->grid, &track)
                         ? ph_tracks_append(ctx, tracks, &track)
                         : PH_NO_MEMORY(ctx);
    }
    ph_lines_free(&lines);
    ph_skeleton_free(skeleton);
    return status;
}

static phast_status push_image(phast_ctx *ctx, ph_ridges *ridges, const phast_tfr *image,
                               double range_db)
{
    const phast_grid *grid = &image->grid;
    float peak = 0;
    for (int64_t i = 0; i < grid->frames * grid->rows; i++)
        peak = image->values[i] > peak ? image->values[i] : peak;
    const float floor = (float)(peak * pow(10, -range_db / 20));
    float *frame = ph_alloc((size_t)grid->rows, 3 * sizeof *frame);
    phast_status status =
        frame && ph_ridges_open(ridges, grid->rows) ? PHAST_OK : PH_NO_MEMORY(ctx);
    for (int64_t j = 0; !status && j < grid->frames; j++) {
        ph_evidence_of_picture(image->values, grid->frames, grid->rows, j, floor,
                               frame + 2 * grid->rows, frame);
        if (!ph_ridges_push(ridges, frame, 2))
            status = PH_NO_MEMORY(ctx);
        else if (j % 256 == 0)
            status = ph_progress(ctx, 0.8 * (double)j / (double)grid->frames);
    }
    ph_free(frame);
    return status;
}

phast_status ph_extract_from_image(phast_ctx *ctx, const phast_tfr *image, const phast_opts *opts,
                                   phast_tracks *tracks)
{
    const double time_scale = image->info.opts.time_scale;
    const bool own_scale = image->grid.unit == PHAST_UNIT_HERTZ && !isnan(time_scale);
    ph_ridges ridges = {0};
    const ph_extractor e = {.grid = image->grid,
                            .time_scale = own_scale ? time_scale : image->grid.hop,
                            .notes = image->kind == PHAST_IMAGE_HARMONIC};
    phast_status status = push_image(ctx, &ridges, image,
                                     isnan(opts->range_db) ? default_range_db : opts->range_db + 6);
    if (!status)
        status = ph_ridges_finish(&ridges) ? ph_extract(ctx, &e, &ridges.skeleton, tracks)
                                           : PH_NO_MEMORY(ctx);
    ph_ridges_close(&ridges);
    return status;
}
