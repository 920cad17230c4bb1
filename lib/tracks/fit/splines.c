#include "tracks/fit/splines.h"

#include "fft/turns.h"
#include "spline/knots.h"
#include "tracks/fit/cost.h"
#include "tracks/fit/tuning.h"

/* In frames: the knots with which a new end is offered a fade. */
static const double fade_knots[] = {0.5, 2};
enum { FADE_KNOTS = sizeof fade_knots / sizeof *fade_knots };

typedef struct {
    ph_mixture *mixture;
    const ph_fit *fit;
    ph_means means;
    double *values, *weights, *spare, *hints;
    double width, shortest;
} fitter;

ph_fit ph_fit_anew(const ph_mixture *mixture, const ph_component *component)
{
    return (ph_fit){.span = {component->first, component->end},
                    .shortest = ph_shortest_pieces[mixture->stage] * component->width};
}

ph_fit ph_fit_like(const ph_mixture *mixture, const ph_component *component)
{
    ph_fit fit = ph_fit_anew(mixture, component);
    fit.sources[0] = fit.sources[1] = fit.sources[2] = component;
    return fit;
}

static int add_knots(const ph_spline *spline, double from, double to, double *hints, int count)
{
    for (int64_t i = spline->degree + 1; i < spline->count; i++)
        if (spline->knots[i] > from && spline->knots[i] < to &&
            (!count || spline->knots[i] >= hints[count - 1] + 1))
            hints[count++] = spline->knots[i];
    return count;
}

/* Adds the sources' knots between two times. */
static int add_hints(const fitter *f, bool of_phase, double from, double to, int count)
{
    const ph_fit *fit = f->fit;
    const double edges[] = {-INFINITY, fit->changed.first - 0.5, fit->changed.end - 0.5, INFINITY};
    for (int part = 0; part < 3; part++) {
        if (!fit->sources[part])
            continue;
        const ph_track *track = &fit->sources[part]->track;
        count = add_knots(of_phase ? &track->phase : &track->amplitude, fmax(from, edges[part]),
                          fmin(to, edges[part + 1]), f->hints, count);
    }
    return count;
}

static ph_knot_rules rules_for(const fitter *f, int degree)
{
    const ph_fit *fit = f->fit;
    const bool partly = fit->changed.end > fit->changed.first;
    const double margin = 4 * f->width;
    return (ph_knot_rules){.start = fit->span.first - 0.5,
                           .end = fit->span.end - 0.5,
                           .least_degree = 1,
                           .degree = degree,
                           .price = ph_coefficient_price,
                           .shortest = f->shortest,
                           .kept_before =
                               partly ? fit->changed.first - margin - fit->span.first : 0,
                           .kept_after = partly ? fit->span.end - fit->changed.end - margin : 0,
                           .hints = f->hints};
}

static bool fit_series(const fitter *f, const ph_knot_rules *rules, ph_spline *spline)
{
    const ph_series series = {f->means.count, f->means.times, f->values, f->weights};
    return ph_fit_with_knots(&series, rules, spline);
}

/* The linearised phase. Where the signal is louder than the component, that bounds the step. */
static void aim_phase(const fitter *f)
{
    const ph_envelope *e = &f->mixture->envelope;
    const ph_means *p = &f->means;
    for (int i = 0; i < p->count; i++) {
        const int n = (int)p->times[i];
        const double own = e->amplitude[n] * e->amplitude[n];
        const double measured = p->real[i] * p->real[i] + p->imaginary[i] * p->imaginary[i] -
                                ph_significance / p->weights[i];
        const double power = own > measured ? own : measured;
        f->weights[i] = p->weights[i] * power + ph_phase_damping;
        f->values[i] = e->phase[n] + p->weights[i] * sqrt(power) * p->imaginary[i] / f->weights[i];
    }
}

/* Fits only the departure from the guide, and aims at their sum, closely even where it is faint. */
static bool aim_along_guide(const fitter *f, const ph_knot_rules *rules)
{
    const ph_means *p = &f->means;
    double *guide = f->spare;
    ph_spline_evaluate(f->fit->guide, 0, p->times, p->count, guide);
    for (int i = 0; i < p->count; i++)
        f->values[i] -= guide[i];
    ph_spline departure;
    if (!fit_series(f, rules, &departure))
        return false;
    ph_spline_evaluate(&departure, 0, p->times, p->count, f->values);
    for (int i = 0; i < p->count; i++) {
        f->values[i] += guide[i];
        f->weights[i] = 4 * f->weights[i] + 10;
    }
    ph_spline_free(&departure);
    return true;
}

/* That of the source that bends most. With none, the track may yet bend in any way. */
static double bend_discount_of(const ph_fit *fit)
{
    double most = 0;
    for (int part = 0; part < 3; part++)
        most = fit->sources[part] ? fmax(most, fit->sources[part]->bend_discount) : most;
    return most > 0 ? most : INFINITY;
}

static bool fit_phase(const fitter *f, ph_spline *phase)
{
    ph_knot_rules rules = rules_for(f, PH_PHASE_DEGREE);
    rules.stiffness = ph_phase_stiffness(f->width, bend_discount_of(f->fit));
    aim_phase(f);
    if (f->fit->guide) {
        if (!aim_along_guide(f, &rules))
            return false;
        rules.shortest = 0;
    }
    const double margin = 2 * f->mixture->envelope.scale.frame;
    rules.hint_count = add_hints(f, true, rules.start + margin, rules.end - margin, 0);
    return fit_series(f, &rules, phase);
}

/* The amplitude falls to 0 at each end, so that the track does not click. An end that has moved is
 * offered knots for that. */
static void plan_fades(const fitter *f, ph_knot_rules *rules)
{
    const ph_fit *fit = f->fit;
    const double frame = f->mixture->envelope.scale.frame;
    const double depth = fade_knots[FADE_KNOTS - 1] * frame;
    const ph_component *head = fit->sources[fit->sources[0] ? 0 : 1];
    const ph_component *tail = fit->sources[fit->sources[2] ? 2 : 1];
    const bool old_start = head && head->first == fit->span.first;
    const bool old_end = tail && tail->end == fit->span.end;
    rules->zero_at_start =
        fit->span.first > 0 && !fit->abrupt[0] && !(old_start && ph_is_cut(head, -1));
    rules->zero_at_end = fit->span.end < f->mixture->residual.length && !fit->abrupt[1] &&
                         !(old_end && ph_is_cut(tail, 1));
    const bool new_start = rules->zero_at_start && !old_start;
    const bool new_end = rules->zero_at_end && !old_end;
    int count = 0;
    for (int k = 0; new_start && k < FADE_KNOTS; k++)
        f->hints[count++] = fit->span.first + fmax(fade_knots[k] * frame, 2 * k + 2);
    count =
        add_hints(f, false, rules->start + new_start * depth, rules->end - new_end * depth, count);
    for (int k = FADE_KNOTS - 1; new_end && k >= 0; k--)
        f->hints[count++] = fit->span.end - 1 - fmax(fade_knots[k] * frame, 2 * k + 2);
    rules->hint_count = count;
}

static bool fit_amplitude(const fitter *f, const ph_spline *phase, ph_spline *amplitude)
{
    const ph_means *p = &f->means;
    ph_spline_evaluate(phase, 0, p->times, p->count, f->spare);
    for (int i = 0; i < p->count; i++) {
        const double step = f->spare[i] - f->mixture->envelope.phase[(int)p->times[i]];
        const float turns = ph_fraction_of_turn(step * (0.5 / M_PI));
        f->values[i] =
            p->real[i] * ph_cosine_of_turns(turns) + p->imaginary[i] * ph_sine_of_turns(turns);
        f->weights[i] = p->weights[i];
    }
    ph_knot_rules rules = rules_for(f, PH_AMPLITUDE_DEGREE);
    rules.never_negative = true;
    plan_fades(f, &rules);
    return fit_series(f, &rules, amplitude);
}

ph_component *ph_fit_component(ph_mixture *mixture, const ph_fit *fit)
{
    const ph_envelope *e = &mixture->envelope;
    const ph_span span = fit->span;
    const double frequency =
        (e->phase[span.end - 1] - e->phase[span.first]) / (span.end - 1 - span.first);
    const double width = ph_scale_width(&e->scale, frequency);
    const double cycle =
        mixture->residual.is_complex ? 0 : fmin(2 * M_PI / fmax(frequency, 1e-9), 2 * width);
    const fitter f = {.mixture = mixture,
                      .fit = fit,
                      .means = ph_envelope_means(mixture, span, true),
                      .values = ph_scratch(mixture, PH_POINT_ARRAYS),
                      .weights = ph_scratch(mixture, PH_POINT_ARRAYS + 1),
                      .spare = ph_scratch(mixture, PH_POINT_ARRAYS + 2),
                      .hints = ph_scratch(mixture, PH_POINT_ARRAYS + 3),
                      .width = width,
                      .shortest = fmax(fit->shortest, ph_piece_cycles * cycle)};
    ph_track track = {.order = 1, .start = span.first - 0.5, .end = span.end - 0.5};
    if (ph_allocated(mixture, fit_phase(&f, &track.phase) &&
                                  fit_amplitude(&f, &track.phase, &track.amplitude)))
        return ph_mixture_component(mixture, &track, &e->scale);
    ph_track_free(&track);
    return NULL;
}
