#include "analysis/pitch/melody.h"

#include "analysis/pitch/path.h"
#include "analysis/pitch/voicing.h"
#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"
#include "model/model.h"

enum { ROWS_PER_OCTAVE = 96 }; /* the network's own, so that nothing is resampled */
/* Frames further apart than a semitone are different notes, with no pitch between them. */
static const double WIDEST_GLIDE = ROWS_PER_OCTAVE / 12.0;
/* In frames: forgives the rounding of a time that falls on one. */
static const double SLACK = 1e-6;

typedef struct {
    double row, confidence;
} point;

struct ph_melody {
    phast_grid grid;
    double evidence_hop;
    double origin, end; /* the first sample's time, and the latest to report or infinity */
    double threshold;
    ph_path *path;
    ph_voicing voicing;
    int64_t fed, settled; /* frames of evidence */
    point before, latest; /* the last two that were settled */
    int64_t given;        /* frames of the melody */
    bool ended;
};

phast_status ph_melody_evidence_opts(phast_ctx *ctx, const phast_opts *opts, phast_opts *evidence)
{
    if (opts->model && opts->model->kind != PH_MODEL_HARMONIC)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "pitch needs a harmonic model: give one, or none for the built-in one");
    *evidence = *opts;
    evidence->harmonic = true;
    evidence->bins_per_octave = ROWS_PER_OCTAVE;
    evidence->hop = NAN;
    return PHAST_OK;
}

static double frames_in(const ph_melody *melody, double duration)
{
    const double span =
        fmin(melody->end - melody->grid.start, duration - (melody->grid.start - melody->origin));
    return 1 + floor(fmax(0, span) / melody->grid.hop + SLACK);
}

phast_status ph_melody_create(phast_ctx *ctx, const phast_grid *evidence, const phast_opts *opts,
                              double duration, ph_melody **melody)
{
    *melody = NULL;
    ph_melody plan = {.grid = *evidence,
                      .evidence_hop = evidence->hop,
                      .origin = opts->time_origin,
                      .end = isnan(opts->end) ? INFINITY : opts->end,
                      .threshold = opts->voicing};
    if (!isnan(opts->hop))
        plan.grid.hop = opts->hop;
    const double frames = isfinite(duration) ? frames_in(&plan, duration) : -1;
    if (frames > (double)PH_MAX_FRAMES)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT, "a hop of %g s gives %g frames: lengthen it",
                       plan.grid.hop, frames);
    plan.grid.frames = (int64_t)frames;
    plan.path = ph_path_create(evidence->rows);
    *melody = plan.path ? ph_alloc(1, sizeof **melody) : NULL;
    if (!*melody) {
        ph_path_free(plan.path);
        return PH_NO_MEMORY(ctx);
    }
    **melody = plan;
    return PHAST_OK;
}

void ph_melody_free(ph_melody *melody)
{
    if (melody)
        ph_path_free(melody->path);
    ph_free(melody);
}

const phast_grid *ph_melody_grid(const ph_melody *melody)
{
    return &melody->grid;
}

phast_info ph_melody_info(const ph_melody *melody, const phast_info *evidence)
{
    phast_info info = *evidence;
    info.opts.hop = melody->grid.hop;
    return info;
}

double ph_melody_latency(const ph_melody *melody)
{
    return (PH_PATH_LAG + 1) * melody->evidence_hop; /* one more to interpolate */
}

void ph_melody_feed(ph_melody *melody, const float *evidence)
{
    ph_path_extend(melody->path, evidence);
    melody->fed++;
}

void ph_melody_end(ph_melody *melody, double duration)
{
    const double frames = melody->fed ? frames_in(melody, duration) : 0;
    melody->grid.frames = (int64_t)fmin(frames, (double)PH_MAX_FRAMES);
    if (melody->grid.frames < melody->given)
        melody->grid.frames = melody->given;
    melody->ended = true;
}

/* Decides the oldest open frame, if enough has been heard after it. */
static bool settle(ph_melody *melody)
{
    const int open = (int)(melody->fed - melody->settled);
    if (open <= (melody->ended ? 0 : PH_PATH_LAG))
        return false;
    ph_crossing crossings[PH_PATH_LAG + 1];
    ph_path_trace(melody->path, open, crossings);
    const point decided = {crossings[0].row, ph_voicing_step(&melody->voicing, crossings, open)};
    melody->before = melody->settled++ ? melody->latest : decided;
    melody->latest = decided;
    return true;
}

/* The curve `back` of a frame before the latest point. */
static point interpolate(const ph_melody *melody, double back)
{
    if (back < SLACK)
        return melody->latest;
    const point from = melody->latest;
    const point to = melody->before;
    const double row_share = fabs(to.row - from.row) > WIDEST_GLIDE ? round(back) : back;
    return (point){from.row + row_share * (to.row - from.row),
                   from.confidence + back * (to.confidence - from.confidence)};
}

bool ph_melody_next(ph_melody *melody, float frame[PH_MELODY_SIZE])
{
    if (ph_melody_finished(melody))
        return false;
    const double position = (double)melody->given * (melody->grid.hop / melody->evidence_hop);
    while (position > (double)(melody->settled - 1) + SLACK)
        if (!settle(melody)) {
            if (!melody->ended)
                return false;
            break;
        }
    const point found = interpolate(melody, (double)(melody->settled - 1) - position);
    frame[PH_MELODY_GUESS] = (float)ph_grid_row_value(&melody->grid, found.row);
    frame[PH_MELODY_CONFIDENCE] = (float)found.confidence;
    frame[PH_MELODY_FREQUENCY] =
        frame[PH_MELODY_CONFIDENCE] >= melody->threshold ? frame[PH_MELODY_GUESS] : NAN;
    melody->given++;
    return true;
}

bool ph_melody_finished(const ph_melody *melody)
{
    return melody->ended && melody->given == melody->grid.frames;
}

void ph_melody_reset(ph_melody *melody, double time)
{
    ph_path_reset(melody->path);
    melody->grid.start = melody->origin = time;
    melody->grid.frames = -1;
    melody->end = INFINITY;
    melody->voicing = (ph_voicing){0};
    melody->fed = melody->settled = melody->given = 0;
    melody->ended = false;
}
