#include "pitch/melody.h"

#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"
#include "model/model.h"
#include "pipeline/layout.h"
#include "pitch/path.h"
#include "pitch/voicing.h"

/* In frames: forgives the rounding of a time that falls on one. */
static const double SLACK = 1e-6;

typedef struct {
    double row, confidence;
} point;

struct ph_melody {
    ph_layout layout;             /* with the user's hop, start and end */
    double start, end, threshold; /* the options */
    ph_path *path;
    ph_voicing voicing;
    int64_t first_fed;    /* in time scales from the first sample */
    int64_t fed, settled; /* frames of evidence */
    point before, latest; /* the last two that were settled */
    int64_t empty;        /* settled frames since the path last crossed anything */
    int64_t given;        /* frames of the melody */
    bool ended;
};

/* The evidence has a frame a time scale, and runs past `start` and `end` by what the path hears. */
static void widen_evidence(ph_melody *melody, phast_opts *evidence)
{
    const ph_layout *layout = &melody->layout;
    const double first = (double)layout->first_frame * layout->grid.hop / layout->time_scale;
    melody->first_fed = (int64_t)fmax(0, floor(first) - PH_PATH_LAG);
    evidence->hop = NAN;
    evidence->start = evidence->time_origin + (double)melody->first_fed * layout->time_scale;
    evidence->end += ph_melody_latency(melody);
}

phast_status ph_melody_create(phast_ctx *ctx, const phast_opts *opts, double rate, int64_t length,
                              phast_opts *evidence, ph_melody **melody)
{
    *melody = NULL;
    if (opts->model && opts->model->kind != PH_MODEL_HARMONIC)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "pitch needs a harmonic model, and the one given is %s",
                       ph_model_kind_name(opts->model->kind));
    *evidence = *opts;
    evidence->harmonic = true;
    evidence->bins_per_octave = PH_NETWORK_ROWS_PER_OCTAVE;
    /* The path leaves out partials by itself, and needs the faint lines of a voice in noise. */
    evidence->harmonic_suppression = 0;
    phast_info resolved;
    ph_info_init(&resolved, evidence);
    ph_melody plan = {.start = opts->start, .end = opts->end, .threshold = opts->voicing};
    const phast_status status =
        ph_layout_resolve(ctx, PH_INNER_PARTIALS, rate, length, &resolved, &plan.layout);
    if (status)
        return status;
    widen_evidence(&plan, evidence);
    plan.path = ph_path_create(plan.layout.grid.rows);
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
    return &melody->layout.grid;
}

phast_info ph_melody_info(const ph_melody *melody, const phast_info *evidence)
{
    phast_info info = *evidence;
    info.opts.hop = melody->layout.grid.hop;
    info.opts.start = melody->start;
    info.opts.end = melody->end;
    return info;
}

double ph_melody_latency(const ph_melody *melody)
{
    return (PH_PATH_LAG + 1) * melody->layout.time_scale; /* one more to interpolate */
}

void ph_melody_feed(ph_melody *melody, const float *evidence)
{
    ph_path_extend(melody->path, evidence);
    melody->fed++;
}

void ph_melody_end(ph_melody *melody, int64_t length)
{
    ph_layout *layout = &melody->layout;
    const int64_t end = length < 0 ? layout->end_frame : ph_layout_end(layout, length);
    const int64_t frames = melody->fed ? end - layout->first_frame : 0;
    layout->grid.frames = frames > melody->given ? frames : melody->given;
    melody->ended = true;
}

/* Where the path crosses nothing its row is arbitrary, so the guess is the nearest sound's. */
static double guess_row(ph_melody *melody, const ph_crossing *crossings, int count)
{
    int ahead = 0;
    while (ahead < count && !(crossings[ahead].strength > 0))
        ahead++;
    melody->empty = ahead ? melody->empty + 1 : 0;
    if (melody->settled && (ahead == count || ahead > melody->empty))
        return melody->latest.row;
    return crossings[ahead < count ? ahead : 0].row;
}

/* Decides the oldest open frame, if enough has been heard after it. */
static bool settle(ph_melody *melody)
{
    const int open = (int)(melody->fed - melody->settled);
    if (open <= (melody->ended ? 0 : PH_PATH_LAG))
        return false;
    ph_crossing crossings[PH_PATH_LAG + 1];
    ph_path_trace(melody->path, open, crossings);
    const point decided = {guess_row(melody, crossings, open),
                           ph_voicing_step(&melody->voicing, crossings, open)};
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
    const double row_share = ph_is_leap(from.row, to.row) ? round(back) : back;
    return (point){from.row + row_share * (to.row - from.row),
                   from.confidence + back * (to.confidence - from.confidence)};
}

bool ph_melody_next(ph_melody *melody, float frame[PH_MELODY_SIZE])
{
    const ph_layout *layout = &melody->layout;
    const int64_t hops = layout->first_frame + melody->given;
    if (ph_melody_finished(melody) || hops >= layout->end_frame)
        return false;
    const double position =
        (double)hops * (layout->grid.hop / layout->time_scale) - (double)melody->first_fed;
    while (position > (double)(melody->settled - 1) + SLACK)
        if (!settle(melody)) {
            if (!melody->ended)
                return false;
            break;
        }
    const point found = interpolate(melody, (double)(melody->settled - 1) - position);
    frame[PH_MELODY_GUESS] = (float)ph_grid_row_value(&layout->grid, found.row);
    frame[PH_MELODY_CONFIDENCE] = (float)found.confidence;
    frame[PH_MELODY_FREQUENCY] =
        frame[PH_MELODY_CONFIDENCE] >= melody->threshold ? frame[PH_MELODY_GUESS] : NAN;
    melody->given++;
    return true;
}

bool ph_melody_finished(const ph_melody *melody)
{
    return melody->ended && melody->given == melody->layout.grid.frames;
}

void ph_melody_reset(ph_melody *melody, double time)
{
    ph_path_reset(melody->path);
    melody->layout.grid.start = time;
    melody->layout.grid.frames = -1;
    melody->layout.first_frame = melody->first_fed = 0;
    melody->layout.end_frame = PH_MAX_FRAMES;
    melody->start = melody->end = NAN;
    melody->voicing = (ph_voicing){0};
    melody->fed = melody->settled = melody->empty = melody->given = 0;
    melody->ended = false;
}
