/* The beat's line through the Fundamental Tempogram, by dynamic programming. */
#include <stdlib.h>

#include "base/context.h"
#include "base/memory.h"
#include "rhythm/pulse.h"

/* Evidence below this is as good as none. */
#define DOUBT 0.02F
/* What a line gains from a bar's line under it, and loses by looking like a bar itself. */
#define BAR_SUPPORT 1.0F
#define BEAT_ABOVE 0.5F
/* A listener's preference, in score a frame: a parabola in octaves. */
#define PREFERRED_BPM 115.0
#define PREFERENCE 0.25
/* The cost of moving a row in a frame grows as its square, up to about 30% of tempo a second. */
enum { FASTEST_GLIDE = 6 };
#define GLIDE_COST 0.35F
/* A sudden change must last a few seconds; one to a related tempo is far more often a mistake. */
#define JUMP_COST 40.0F
#define RELATED_JUMP_COST 150.0F
#define RELATED_OCTAVES 0.06

typedef struct {
    const phast_tfr *evidence;
    int first_row, rows;
    int bar_rows[PH_MOST_BEATS_PER_BAR + 1]; /* from the beat's line to the bar's, by metre */
    float *preference, *jump_costs;          /* by row, and by distance in rows */
    float *scores, *previous;
    int16_t *sources; /* [frame][row] */
} lattice;

static float jump_cost(double octaves)
{
    static const double related[] = {4.0 / 3, 1.5, 2, 3, 4};
    for (size_t i = 0; i < sizeof related / sizeof *related; i++)
        if (fabs(octaves - log2(related[i])) < RELATED_OCTAVES)
            return RELATED_JUMP_COST;
    return JUMP_COST;
}

static void tabulate(lattice *paths)
{
    const phast_grid *grid = &paths->evidence->grid;
    for (int metre = 2; metre <= PH_MOST_BEATS_PER_BAR; metre++)
        paths->bar_rows[metre] = (int)lround(log2(metre) / grid->row_step);
    for (int row = 0; row < paths->rows; row++) {
        const double off = log2(ph_grid_row_value(grid, paths->first_row + row) / PREFERRED_BPM);
        paths->preference[row] = (float)(-PREFERENCE * off * off);
        paths->jump_costs[row] = jump_cost(row * grid->row_step);
    }
}

/* The network draws beats and bars alike, so a line's relatives tell which it is. */
static float beat_score(const lattice *paths, const float *column, int row)
{
    float below = 0, above = 0;
    for (int metre = 2; metre <= PH_MOST_BEATS_PER_BAR; metre++) {
        const int distance = paths->bar_rows[metre];
        if (row >= distance)
            below = fmaxf(below, column[row - distance]);
        if (metre > 2 && row + distance < paths->evidence->grid.rows)
            above = fmaxf(above, column[row + distance]);
    }
    return logf(DOUBT + column[row]) + BAR_SUPPORT * fminf(below, column[row]) -
           BEAT_ABOVE * fminf(above, column[row]);
}

static int best_of(const float *scores, int count)
{
    int best = 0;
    for (int i = 1; i < count; i++)
        best = scores[i] > scores[best] ? i : best;
    return best;
}

static void advance(lattice *paths, int64_t frame)
{
    float *previous = paths->scores;
    paths->scores = paths->previous;
    paths->previous = previous;
    const float *column = paths->evidence->values + frame * paths->evidence->grid.rows;
    const int leader = best_of(previous, paths->rows);
    for (int row = 0; row < paths->rows; row++) {
        int source = leader;
        float best = previous[leader] - paths->jump_costs[abs(row - leader)];
        for (int step = -FASTEST_GLIDE; step <= FASTEST_GLIDE; step++) {
            if (row + step < 0 || row + step >= paths->rows)
                continue;
            const float score = previous[row + step] - GLIDE_COST * (float)(step * step);
            if (score > best) {
                best = score;
                source = row + step;
            }
        }
        paths->sources[frame * paths->rows + row] = (int16_t)source;
        paths->scores[row] = best - previous[leader] + paths->preference[row] +
                             beat_score(paths, column, paths->first_row + row);
    }
}

static void trace(lattice *paths, float *bpm)
{
    const phast_grid *grid = &paths->evidence->grid;
    tabulate(paths);
    for (int64_t frame = 0; frame < grid->frames; frame++)
        advance(paths, frame);
    int row = best_of(paths->scores, paths->rows);
    for (int64_t frame = grid->frames - 1; frame >= 0; frame--) {
        bpm[frame] = (float)ph_grid_row_value(grid, paths->first_row + row);
        row = paths->sources[frame * paths->rows + row];
    }
}

phast_status ph_trace_tempo(phast_ctx *ctx, const phast_tfr *evidence, double slowest,
                            double fastest, float *bpm)
{
    const phast_grid *grid = &evidence->grid;
    const double top = grid->rows - 1;
    lattice paths = {.evidence = evidence};
    paths.first_row = (int)fmin(fmax(round(ph_grid_row_of(grid, slowest)), 0), top);
    paths.rows =
        1 + (int)fmin(fmax(round(ph_grid_row_of(grid, fastest)), 0), top) - paths.first_row;
    const size_t rows = (size_t)paths.rows;
    float *tables = ph_alloc(rows, 4 * sizeof *tables);
    paths.sources = ph_alloc((size_t)grid->frames, rows * sizeof *paths.sources);
    const phast_status status = tables && paths.sources ? PHAST_OK : PH_NO_MEMORY(ctx);
    if (!status) {
        paths.preference = tables;
        paths.jump_costs = tables + rows;
        paths.scores = tables + 2 * rows;
        paths.previous = tables + 3 * rows;
        trace(&paths, bpm);
    }
    ph_free(tables);
    ph_free(paths.sources);
    return status;
}
