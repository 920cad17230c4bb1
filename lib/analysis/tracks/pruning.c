/* Parts that are not in the signal go, and lines that were missed come. */
#include "analysis/tracks/repairs.h"

#include "analysis/tracks/extraction.h"
#include "analysis/tracks/hearing.h"
#include "base/context.h"
#include "base/memory.h"

/* The chi-square that a part must earn in each wavelet's width, to be worth going on with. */
static const double cost_of_width = 0.75;
/* A peak in the residual has this many times the noise's power, in so many spectra running. */
static const double least_peak = 6;
enum { SHORTEST_MISSED = 4 };
/* What the picture missed is only looked for down to this many times the faintest level. */
static const double missed_water = 10;

enum { OFF, ON };

static void charge_knots(const ph_spline *spline, const ph_hearing *h, double *profits)
{
    for (int64_t i = spline->degree + 1; i < spline->count; i++) {
        const double point = (spline->knots[i] - h->first) / h->step + 0.5;
        if (spline->knots[i] > spline->knots[i - 1] && point >= 0 && point < (double)h->count)
            profits[(int64_t)point] -= PH_COST_OF_COEFFICIENT / 2;
    }
}

/* Viterbi's best choice of the points to keep, when each run of them costs `entry`. */
static void choose_points(const double *profits, int64_t count, double entry, double *const came[2],
                          double *kept)
{
    double best[2] = {0, -INFINITY};
    for (int64_t i = 0; i < count; i++) {
        came[OFF][i] = best[ON] > best[OFF];
        came[ON][i] = best[ON] >= best[OFF] - entry;
        const double on = (came[ON][i] != 0 ? best[ON] : best[OFF] - entry) + profits[i];
        best[OFF] = best[came[OFF][i] != 0];
        best[ON] = on;
    }
    int state = best[ON] > best[OFF];
    for (int64_t i = count - 1; i >= 0; i--) {
        kept[i] = state;
        state = came[state][i] != 0;
    }
}

static bool keep_run(ph_mixture *mixture, const ph_part *whole, const ph_hearing *h, int64_t first,
                     int64_t end)
{
    const ph_track *model = &whole->model;
    const double from = first ? floor(ph_hearing_time(h, first) - h->step / 2) + 0.5 : model->start;
    const double to =
        end < h->count ? floor(ph_hearing_time(h, end) - h->step / 2) + 0.5 : model->end;
    if (to - from < 2 * mixture->stride + 1)
        return true;
    ph_track piece;
    if (!ph_track_cut(model, from, to, &piece) || !ph_mixture_add(mixture, &piece, whole->source))
        return false;
    ph_part *part = &mixture->parts[mixture->count - 1];
    ph_spline_free(&part->guide);
    ph_mixture_exchange(mixture, &part->model, -1, from, to);
    part->subtracted = true;
    return true;
}

static bool keep_runs(ph_mixture *mixture, int32_t index, const ph_hearing *h, const double *kept)
{
    int64_t end = 0;
    while (end < h->count && kept[end] != 0)
        end++;
    if (end == h->count)
        return true;
    ph_part whole = mixture->parts[index];
    mixture->parts[index] = (ph_part){0};
    bool ok = true;
    for (int64_t first = 0; ok && first < h->count; first = end + 1) {
        for (end = first; end < h->count && kept[end] != 0;)
            end++;
        ok = end == first || keep_run(mixture, &whole, h, first, end);
    }
    ph_mixture_drop(mixture, &whole);
    return ok;
}

static bool prune(ph_mixture *mixture, int32_t index)
{
    const ph_track *model = &mixture->parts[index].model;
    ph_hearing h;
    bool ok = ph_hear(mixture, model, 0, &h);
    if (ok) {
        double *profits = h.spares[0];
        for (int64_t i = 0; i < h.count; i++)
            profits[i] = ph_hearing_gain(&h, i) / mixture->strictness -
                         cost_of_width * h.samples[i] / ph_mixture_width(mixture, h.frequency[i]);
        charge_knots(&model->phase, &h, profits);
        charge_knots(&model->amplitude, &h, profits);
        choose_points(profits, h.count, PH_COST_OF_PART, h.spares + 1, h.spares[3]);
        ok = keep_runs(mixture, index, &h, h.spares[3]);
    }
    ph_hearing_free(&h);
    return ok;
}

phast_status ph_prune_parts(ph_mixture *mixture)
{
    phast_status status = PHAST_OK;
    for (int32_t i = 0, count = mixture->count; !status && i < count; i++)
        status = ph_part_is_empty(&mixture->parts[i]) || prune(mixture, i)
                     ? ph_progress(mixture->ctx, (double)i / count)
                     : PH_NO_MEMORY(mixture->ctx);
    return status;
}

/* Whether a line is in the band, and is more than the misfit of a stronger part beside it. */
static bool is_new(const ph_mixture *mixture, const phast_grid *grid, const ph_line *line)
{
    const double per_row = 2 * M_PI * grid->row_step;
    int64_t clear = 0;
    for (int64_t i = 0; i < line->count; i++) {
        const ph_ridge_point *point = &line->points[i];
        const double frequency = per_row * point->row;
        int count = 0;
        const ph_census_entry *near =
            ph_census_near(&mixture->census, ph_grid_time(grid, (double)(line->first + i)),
                           frequency, per_row, &count);
        bool is_clear = frequency >= mixture->lowest && frequency <= mixture->highest;
        for (int k = 0; k < count; k++)
            is_clear &= near[k].amplitude < 2 * point->amplitude;
        clear += is_clear;
    }
    return 3 * clear >= 2 * line->count;
}

static bool add_line(ph_mixture *mixture, const phast_grid *grid, const ph_line *line)
{
    ph_track track;
    if (!ph_track_along_line(line, grid, &track))
        return false;
    track.start = fmax(track.start - 0.5, mixture->start);
    track.end = fmin(track.end + 0.5, mixture->end);
    if (track.end - track.start > 2 * mixture->stride + 1)
        return ph_mixture_add(mixture, &track, 0);
    ph_track_free(&track);
    return true;
}

phast_status ph_add_missed_parts(ph_mixture *mixture)
{
    ph_skeleton skeleton = {0};
    ph_lines lines = {0};
    phast_grid grid;
    bool ok = ph_mixture_take_census(mixture) &&
              ph_survey_peaks(&mixture->survey, &mixture->bands, least_peak * mixture->strictness,
                              missed_water * mixture->faintest, &skeleton, &grid) &&
              ph_skeleton_lines(&skeleton, SHORTEST_MISSED, &lines);
    for (size_t i = 0; ok && i < lines.count; i++)
        ok = !is_new(mixture, &grid, &lines.items[i]) || add_line(mixture, &grid, &lines.items[i]);
    ph_lines_free(&lines);
    ph_skeleton_free(&skeleton);
    return ok ? PHAST_OK : PH_NO_MEMORY(mixture->ctx);
}
