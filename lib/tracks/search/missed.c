/* Finds the lines that the picture missed, in short spectra of the residual. */
#include "tracks/search/repairs.h"

#include "base/context.h"
#include "tracks/ridges/extraction.h"

/* A peak in the residual has this many times the noise's power, in so many spectra running. */
static const double least_peak = 6;
enum { SHORTEST_MISSED = 4 };
/* What the picture missed is only looked for down to this many times the faintest level. */
static const double missed_water = 10;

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
