#include "tracks/search/voices.h"

#include "base/context.h"
#include "base/memory.h"
#include "spline/knots.h"
#include "spline/splice.h"
#include "tracks/search/given.h"

enum { TIMES, GUIDE, PHASES, LEVELS, ADVANCES, WEIGHTS, AMPLITUDES, ARRAYS };

/* How closely a voice's splines follow what its partials say: radians, and a share of its peak. */
static const double phase_tolerance = 0.03, amplitude_tolerance = 0.02;
static const double coefficient_price = 3, shortest_piece_frames = 4;
/* A partial whose frequency is this share off its multiple is someone else's, and counts half. */
static const double stray = 0.015;
/* Of a voice an octave or a twelfth higher: what a voice must have in partials of its own. */
static const double least_own_share = 0.03;
/* A voice spans the time in which it has this share of its peak. */
static const double faintest_end = 0.05;

/* What a voice's partials say of it, about once a frame. Times count from the line's start. */
typedef struct {
    const ph_track *line;
    int count;
    double step;
    double *arrays[ARRAYS];
} summary;

/* Higher partials time the fundamental better, but not by their order squared, since real ones
 * stray from their multiples. */
static void add_partial(const summary *s, const ph_track *partial)
{
    double *const *a = s->arrays;
    ph_spline_sample(&partial->phase, 0, s->line->start, s->step, s->count, a[PHASES]);
    ph_spline_sample(&partial->amplitude, 0, s->line->start, s->step, s->count, a[LEVELS]);
    for (int i = 0; i < s->count; i++) {
        a[AMPLITUDES][i] += a[LEVELS][i];
        if (!i)
            continue;
        const double expected = a[GUIDE][i] - a[GUIDE][i - 1];
        const double excess = (a[PHASES][i] - a[PHASES][i - 1]) / partial->order - expected;
        const double off = excess / (stray * expected);
        const double weight = partial->order * a[LEVELS][i] * a[LEVELS][i - 1] / (1 + off * off);
        a[ADVANCES][i] += weight > 0 ? weight * excess : 0;
        a[WEIGHTS][i] += weight > 0 ? weight : 0;
    }
}

static bool fit_curve(const summary *s, int first, int end, int values, double tolerance,
                      ph_spline *spline)
{
    double *const *a = s->arrays;
    for (int i = first; i < end; i++)
        a[WEIGHTS][i] = 1 / (tolerance * tolerance);
    const bool of_phase = values == PHASES;
    const ph_series series = {end - first, a[TIMES] + first, a[values] + first, a[WEIGHTS] + first};
    const ph_knot_rules rules = {.start = a[TIMES][first],
                                 .end = a[TIMES][end - 1],
                                 .least_degree = of_phase ? 2 : 1,
                                 .degree = of_phase ? PH_PHASE_DEGREE : PH_AMPLITUDE_DEGREE,
                                 .price = coefficient_price,
                                 .shortest = shortest_piece_frames * s->step,
                                 .never_negative = !of_phase};
    const bool ok = ph_fit_with_knots(&series, &rules, spline);
    ph_spline_rescale(spline, 1, s->line->start, 1);
    return ok;
}

/* Leaves the voice empty if it does not sound. */
static bool fit_voice(const summary *s, ph_track *voice)
{
    double *const *a = s->arrays;
    double peak = 0;
    double lead = 0;
    for (int i = 0; i < s->count; i++) {
        peak = fmax(peak, a[AMPLITUDES][i]);
        lead += a[WEIGHTS][i] > 0 ? a[ADVANCES][i] / a[WEIGHTS][i] : 0;
        a[PHASES][i] = a[GUIDE][i] + lead;
    }
    int first = 0;
    int end = s->count;
    while (first < end && a[AMPLITUDES][first] < faintest_end * peak)
        first++;
    while (end > first && a[AMPLITUDES][end - 1] < faintest_end * peak)
        end--;
    if (end - first < 2 || !(peak > 0))
        return true;
    *voice = (ph_track){.order = 1,
                        .start = s->line->start + a[TIMES][first],
                        .end = s->line->start + a[TIMES][end - 1]};
    return fit_curve(s, first, end, PHASES, phase_tolerance, &voice->phase) &&
           fit_curve(s, first, end, AMPLITUDES, amplitude_tolerance * peak, &voice->amplitude);
}

static phast_status add_voice(phast_ctx *ctx, const phast_tracks *lines, int32_t index,
                              const phast_tracks *partials, double frame, phast_tracks *voices)
{
    const ph_track *line = &lines->items[index];
    const double steps = fmax(3, round((line->end - line->start) / frame));
    summary s = {line, (int)steps + 1, (line->end - line->start) / steps, {0}};
    double *memory = ph_alloc((size_t)s.count, sizeof(double[ARRAYS]));
    if (!memory)
        return PH_NO_MEMORY(ctx);
    for (int k = 0; k < ARRAYS; k++)
        s.arrays[k] = memory + (ptrdiff_t)k * s.count;
    for (int i = 0; i < s.count; i++)
        s.arrays[TIMES][i] = i * s.step;
    ph_spline_sample(&line->phase, 0, line->start, s.step, s.count, s.arrays[GUIDE]);
    for (int32_t i = 0; i < partials->count; i++)
        if (partials->items[i].parent == index + 1)
            add_partial(&s, &partials->items[i]);
    ph_track voice = {0};
    phast_status status = fit_voice(&s, &voice) ? PHAST_OK : PH_NO_MEMORY(ctx);
    if (!status && voice.phase.knots)
        status = ph_tracks_append(ctx, voices, &voice);
    ph_track_free(&voice);
    ph_free(memory);
    return status;
}

/* The amplitude of the loudest other line that is at twice or three times one's frequency. */
static double loudest_above(const phast_tracks *lines, const ph_track *low, double time)
{
    double loudest = 0;
    for (const ph_track *high = lines->items; high < lines->items + lines->count; high++) {
        if (time < high->start || time > high->end)
            continue;
        const double ratio =
            ph_spline_value(&high->phase, 1, time) / ph_spline_value(&low->phase, 1, time);
        if (fabs(ratio / 2 - 1) < stray || fabs(ratio / 3 - 1) < stray)
            loudest = fmax(loudest, ph_spline_value(&high->amplitude, 0, time));
    }
    return loudest;
}

/* Two voices a fifth apart look like one an octave below, but leave its other partials empty. */
static bool is_subharmonic(const phast_tracks *lines, int32_t index, const phast_tracks *partials)
{
    enum { LOOKS = 5 };
    const ph_track *line = &lines->items[index];
    int empty = 0;
    for (int look = 1; look <= LOOKS; look++) {
        const double time = line->start + (line->end - line->start) * look / (LOOKS + 1);
        double own = 0;
        for (const ph_track *p = partials->items; p < partials->items + partials->count; p++)
            if (p->parent == index + 1 && (int)p->order % 2 && (int)p->order % 3)
                own += ph_spline_value(&p->amplitude, 0, time);
        empty += own < least_own_share * loudest_above(lines, line, time);
    }
    return 2 * empty > LOOKS;
}

phast_status ph_fit_voices(phast_ctx *ctx, const ph_window *window, const phast_tracks *lines,
                           phast_tracks *voices)
{
    phast_tracks *partials = NULL;
    phast_status status = ph_tracks_create_like(ctx, lines, &partials);
    if (!status)
        status = ph_fit_given_window(ctx, window, &(ph_given){PH_FIT_LOW_PARTIALS, lines, NULL},
                                     partials);
    for (int32_t i = 0; !status && partials->count && i < lines->count; i++)
        if (!is_subharmonic(lines, i, partials))
            status = add_voice(ctx, lines, i, partials, window->opts->time_scale, voices);
    ph_tracks_free(partials);
    return status;
}
