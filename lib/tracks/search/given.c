#include "tracks/search/given.h"

#include "base/context.h"
#include "base/memory.h"
#include "spline/splice.h"
#include "tracks/fit/splines.h"
#include "tracks/fit/trust.h"
#include "tracks/fit/tuning.h"
#include "tracks/search/births.h"
#include "tracks/search/encounters.h"
#include "tracks/search/multiples.h"
#include "tracks/search/refit.h"
#include "tracks/search/seams.h"

enum { MOST_PARTIALS = 100, LOW_PARTIALS = 12 };

typedef struct {
    const ph_given *given;
    ph_mixture mixture;
    ph_proposals courses;
    ph_component **components; /* one for each course, or NULL once it has been dropped */
} fitter;

static int multiples_in(const ph_given *given)
{
    return given->kind == PH_FIT_PARTIALS       ? MOST_PARTIALS
           : given->kind == PH_FIT_LOW_PARTIALS ? LOW_PARTIALS
                                                : 1;
}

static bool is_chosen(const ph_given *given, int32_t index, double start, double end)
{
    const ph_track *track = &given->guides->items[index];
    return (!given->chosen || given->chosen[index]) && track->start < end && track->end > start;
}

bool ph_given_band(const ph_given *given, const phast_opts *opts, const ph_signal *signal,
                   double start, double end, double *low, double *high)
{
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int32_t i = 0; i < given->guides->count; i++)
        if (is_chosen(given, i, start, end))
            ph_spline_widen_slopes(&given->guides->items[i].phase, &lowest, &highest);
    const double most = multiples_in(given);
    const double room = 1 / opts->time_scale;
    const double bottom = fmin(lowest, lowest * most) / (2 * M_PI);
    *low = signal->is_complex ? bottom - room : fmax(bottom - room, bottom / 2);
    *high = fmax(highest, highest * most) / (2 * M_PI) + room;
    return lowest <= highest;
}

/* Empty if the window has no track. */
static ph_subband_spec spec_for(const ph_window *window, const ph_given *given)
{
    double low = 0;
    double high = 0;
    if (!ph_given_band(given, window->opts, window->signal, window->start, window->end, &low,
                       &high))
        return (ph_subband_spec){0};
    return ph_window_spec(window, low, high);
}

static void list_courses(phast_ctx *ctx, fitter *f, const ph_window *window)
{
    const phast_tracks *guides = f->given->guides;
    for (int32_t i = 0; i < guides->count; i++) {
        if (!is_chosen(f->given, i, window->start, window->end))
            continue;
        ph_track guide;
        ph_mixture_import(&f->mixture, &guides->items[i], &guide);
        ph_track_forget_trust(&guide);
        guide.parent = i + 1;
        guide.order = 1;
        if (guide.phase.knots && f->given->kind >= PH_FIT_PARTIALS)
            ph_propose_multiples(ctx, &f->mixture, &guide, multiples_in(f->given),
                                 f->given->kind == PH_FIT_PARTIALS, &f->courses);
        else
            ph_propose(&f->mixture, &guide, &f->mixture.scale, &f->courses);
        ph_track_free(&guide);
    }
    ph_sort_proposals(&f->courses);
}

static ph_fit fit_for(const fitter *f, size_t index)
{
    const ph_proposal *course = &f->courses.items[index];
    const ph_track *track = &course->track;
    ph_fit fit = ph_fit_like(&f->mixture, f->components[index]);
    fit.shortest = fmax(fit.shortest, ph_piece_beats * course->scale.beat);
    fit.guide = course->scale.beat > 0 ? &track->phase : NULL;
    for (int side = 0; side < 2; side++) {
        const ph_spline *a = &track->amplitude;
        fit.abrupt[side] =
            f->given->kind == PH_FIT_THEMSELVES
                ? a->coefficients[side ? a->count - 1 : 0] > ph_abrupt_share * ph_track_peak(track)
                : f->given->kind != PH_FIT_PARTIALS;
    }
    return fit;
}

/* The edit has removed the course's component. */
static void decide(fitter *f, size_t index, ph_edit *edit, ph_component *fitted)
{
    ph_edit_add(edit, fitted);
    if (!fitted)
        ph_edit_abandon(edit);
    else if (ph_edit_decide(edit) > 0)
        f->components[index] = fitted;
}

static void discount_other_guides(fitter *f, size_t index, const ph_component *own)
{
    for (size_t i = 0; i < f->courses.count; i++)
        if (f->components[i] &&
            f->courses.items[i].track.parent != f->courses.items[index].track.parent &&
            !ph_span_is_empty(ph_next_encounter(own, f->components[i], 0)))
            ph_envelope_discount_near(&f->mixture, &f->components[i]->track);
}

/* Fits anew along the course itself. */
static void capture(fitter *f, size_t index, bool first)
{
    ph_mixture *m = &f->mixture;
    const ph_proposal *course = &f->courses.items[index];
    ph_component *probe = ph_mixture_probe(m, &course->track, &course->scale);
    if (!probe)
        return;
    const bool multiple = course->scale.beat > 0;
    const double widths = first && multiple ? ph_stiff_envelope : ph_narrowest_envelope;
    ph_fit fit = fit_for(f, index);
    fit.sources[0] = fit.sources[1] = fit.sources[2] = NULL;
    fit.shortest = fmax(fit.shortest, first && multiple ? 2 * widths * probe->width : 0);
    ph_edit edit = {.mixture = m};
    ph_edit_remove(&edit, f->components[index]);
    ph_envelope_load(m, probe);
    if (first && !multiple)
        ph_discount_later_proposals(m, &f->courses, index);
    if (!first && multiple)
        discount_other_guides(f, index, probe);
    ph_envelope_capture(m, fit.span,
                        fmax(widths * probe->width, ph_envelope_beats * course->scale.beat));
    decide(f, index, &edit, ph_fit_component(m, &fit));
    ph_component_free(probe);
}

static void refit(fitter *f, size_t index)
{
    ph_mixture *m = &f->mixture;
    for (size_t i = index + 1; f->given->kind != PH_FIT_LOW_PARTIALS && i < f->courses.count; i++) {
        if (!f->components[i])
            continue;
        ph_component *pair[] = {f->components[index], f->components[i]};
        for (ph_span s = ph_next_encounter(pair[0], pair[1], 0); !ph_span_is_empty(s);
             s = ph_next_encounter(pair[0], pair[1], s.end))
            if (s.end - s.first > pair[0]->width)
                ph_try_joint_fit(m, pair, 2, s);
        f->components[index] = pair[0];
        f->components[i] = pair[1];
    }
    const ph_fit fit = fit_for(f, index);
    ph_edit edit = {.mixture = m};
    ph_envelope_load(m, f->components[index]);
    if (fit.guide && m->stage + 1 < PH_STAGES)
        discount_other_guides(f, index, f->components[index]);
    ph_edit_remove(&edit, f->components[index]);
    decide(f, index, &edit, ph_fit_component(m, &fit));
}

static void try_death(fitter *f, size_t index)
{
    ph_edit edit = {.mixture = &f->mixture};
    ph_edit_remove(&edit, f->components[index]);
    if (ph_edit_decide(&edit) > 0)
        f->components[index] = NULL;
}

/* The paper's closed form, which is no edit: the track is kept however little it explains. */
static void fit_offset(fitter *f, size_t index)
{
    ph_mixture *m = &f->mixture;
    const ph_envelope *e = &m->envelope;
    ph_component *c = f->components[index];
    ph_track *track = &f->courses.items[index].track;
    double *amplitudes = ph_scratch(m, 0);
    ph_envelope_load(m, c);
    ph_spline_sample(&track->amplitude, 0, c->first, 1, c->end - c->first, amplitudes);
    double real = 0;
    double imaginary = 0;
    double power = 0;
    for (int n = c->first; n < c->end; n++, amplitudes++) {
        real += *amplitudes * e->real[n];
        imaginary += *amplitudes * e->imaginary[n];
        power += *amplitudes * *amplitudes;
    }
    ph_spline_add_line(&track->phase, atan2(imaginary, real), 0, 0);
    if (f->given->kind != PH_FIT_PHASE_OFFSETS && power > 0)
        ph_spline_rescale(&track->amplitude, 1, 0, hypot(real, imaginary) / power);
    ph_track copy;
    c = ph_allocated(m, ph_track_copy(track, &copy)) ? ph_mixture_component(m, &copy, &m->scale)
                                                     : NULL;
    if (!c)
        return;
    const double gain =
        c->energy > 0 ? ph_component_correlate(c, &m->residual, &m->residual) / 2 : 0;
    if (f->given->kind >= PH_FIT_PARTIALS && gain < f->components[index]->price)
        f->components[index] = NULL;
    ph_component_add(c, &m->residual, -1);
    ph_component_free(c);
}

static void visit(fitter *f, size_t index, int pass, bool refine)
{
    const ph_given_kind kind = f->given->kind;
    if (!refine)
        fit_offset(f, index);
    else if (pass < 2)
        capture(f, index, pass == 0);
    else
        refit(f, index);
    if (refine && pass == 1 && kind >= PH_FIT_PARTIALS)
        try_death(f, index);
}

static phast_status run_passes(phast_ctx *ctx, fitter *f, bool refine)
{
    static const int stages[] = {0, 1, 1, 2, 2};
    const int passes = !refine ? 1 : f->given->kind == PH_FIT_LOW_PARTIALS ? 3 : 5;
    const size_t count = f->courses.count;
    phast_status status = PHAST_OK;
    for (int pass = 0; !status && pass < passes; pass++) {
        /* Until multiples hold what is surely theirs, the rest may be another guide's. */
        f->mixture.noise.hides_lines = f->given->kind < PH_FIT_PARTIALS || pass > 1;
        ph_mixture_enter_stage(&f->mixture, stages[pass]);
        for (size_t i = 0; !pass && i < count; i++)
            f->components[i] = ph_mixture_add_silent(&f->mixture, &f->courses.items[i].track,
                                                     &f->courses.items[i].scale);
        for (size_t i = 0; !status && i < count; i++) {
            if (f->mixture.out_of_memory)
                return PH_NO_MEMORY(ctx);
            if (f->components[i])
                visit(f, i, pass, refine);
            status = ph_progress(ctx, (pass + (double)i / (double)count) / passes);
        }
    }
    return status;
}

static phast_status take_tracks(phast_ctx *ctx, fitter *f, bool refine, phast_tracks *tracks)
{
    phast_status status = PHAST_OK;
    for (size_t i = 0; !status && i < f->courses.count; i++) {
        ph_track *course = &f->courses.items[i].track;
        if (!f->components[i])
            continue;
        ph_track track = *course;
        if (refine) {
            ph_take_track(&f->mixture, f->components[i], &track);
            track.parent = course->parent;
            track.order = course->order;
        } else {
            *course = (ph_track){0};
            ph_mixture_export(&f->mixture, &track);
        }
        const ph_track *guide = &f->given->guides->items[track.parent - 1];
        track.id = 0;
        track.silent = false;
        track.start = fmax(guide->start, f->mixture.earliest);
        track.end = fmin(guide->end, f->mixture.latest);
        status = ph_tracks_append(ctx, tracks, &track);
    }
    return status;
}

phast_status ph_fit_given_window(phast_ctx *ctx, const ph_window *window, const ph_given *given,
                                 phast_tracks *tracks)
{
    const ph_subband_spec spec = spec_for(window, given);
    if (spec.end - spec.first < PH_SHORTEST_SPAN)
        return PHAST_OK;
    const bool refine = window->opts->refine && given->kind != PH_FIT_PHASE_OFFSETS;
    const phast_tracks *guides = given->guides;
    const bool own_grid = guides->has_grid && guides->unit == PHAST_UNIT_HERTZ &&
                          guides->info.opts.time_scale == window->opts->time_scale;
    fitter f = {.given = given};
    phast_status status = ph_mixture_open(ctx, window->signal, &spec, window->opts,
                                          own_grid ? &guides->grid : NULL, &f.mixture);
    if (!status) {
        list_courses(ctx, &f, window);
        f.components = ph_alloc(f.courses.count, sizeof(ph_component *));
        status = f.components ? run_passes(ctx, &f, refine) : PH_NO_MEMORY(ctx);
    }
    if (!status)
        status = take_tracks(ctx, &f, refine, tracks);
    if (!status && f.mixture.out_of_memory)
        status = PH_NO_MEMORY(ctx);
    ph_free(f.components);
    ph_proposals_free(&f.courses);
    ph_mixture_close(&f.mixture);
    return status;
}

typedef struct {
    const ph_window *whole;
    const ph_given *given;
} request;

static phast_status place_window(phast_ctx *ctx, void *job, ph_window_task *task)
{
    task->window = ph_nth_window(((request *)job)->whole, task->window.index);
    return ph_progress(ctx, 0);
}

static phast_status fit_window(phast_ctx *ctx, void *job, ph_window_task *task)
{
    return ph_fit_given_window(ctx, &task->window, ((request *)job)->given, task->found);
}

phast_status ph_fit_given(phast_ctx *ctx, const ph_window *whole, const ph_given *given,
                          phast_tracks *tracks)
{
    const ph_window first = ph_nth_window(whole, 0);
    ph_subband_spec widest = spec_for(whole, given);
    widest.end = (int64_t)fmin(
        (double)widest.end, (double)widest.first + (first.end - first.start) * whole->signal->rate);
    ph_windows windows = {place_window, fit_window, &(request){whole, given},
                          .count = whole->end > whole->start, .matching = PH_MATCH_LABELS};
    const phast_status status = ph_check_window_memory(ctx, whole, &widest, &windows.threads);
    while (!status && windows.count && isfinite(ph_nth_window(whole, windows.count - 1).own_end))
        windows.count++;
    return status ? status : ph_run_windows(ctx, &windows, tracks);
}
