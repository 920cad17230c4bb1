#include "tracks/search/refit.h"

#include <stdlib.h>

#include "tracks/fit/joint.h"
#include "tracks/fit/spans.h"
#include "tracks/fit/splines.h"
#include "tracks/fit/tuning.h"
#include "tracks/search/encounters.h"

enum { MOST_SPANS = 8, POLISHING_ROUNDS = 4, STIFF_STEPS = 2 };

static ph_span span_of(const ph_component *c)
{
    return (ph_span){c->first, c->end};
}

/* Fits each of some spans of the envelope, which is along `source`. */
static void add_spans(ph_edit *edit, const ph_component *source, const ph_span *spans, int count)
{
    ph_fit fit = ph_fit_like(edit->mixture, source);
    for (int i = 0; i < count; i++) {
        fit.span = spans[i];
        ph_edit_add(edit, ph_fit_component(edit->mixture, &fit));
    }
}

/* An end that would move by a sample stays, since the fit would only move it back. */
static int choose_spans(const ph_mixture *mixture, const ph_component *c, ph_span *spans)
{
    const int count =
        ph_paying_spans(mixture, span_of(c), (ph_span){c->from, c->to}, spans, MOST_SPANS);
    if (count && abs(spans[0].first - c->first) <= 1 && spans[0].end - c->first >= PH_SHORTEST_SPAN)
        spans[0].first = c->first;
    ph_span *last = &spans[count ? count - 1 : 0];
    if (count && abs(last->end - c->end) <= 1 && c->end - last->first >= PH_SHORTEST_SPAN)
        last->end = c->end;
    return count;
}

/* An end that has moved far may find new neighbours. */
static void note_moved_ends(ph_component *c, ph_span before)
{
    if (abs(c->first - before.first) > c->width)
        c->unsettled = ph_span_hull(c->unsettled, (ph_span){c->first, c->first + 1});
    if (abs(c->end - before.end) > c->width)
        c->unsettled = ph_span_hull(c->unsettled, (ph_span){c->end - 1, c->end});
}

static bool try_spans(ph_mixture *mixture, ph_component *c, const ph_span *spans, int count)
{
    const ph_component before = *c;
    ph_edit edit = {.mixture = mixture};
    ph_edit_remove(&edit, c);
    add_spans(&edit, c, spans, count);
    const double fall = ph_edit_decide(&edit);
    for (int i = 0; i < edit.added_count; i++) {
        ph_component *added = edit.added[i];
        added->refits = fall > ph_notable_fall * before.price ? before.refits : 0;
        added->unsettled = before.unsettled;
        if (!ph_span_is_empty(before.unsettled))
            added->unsettled = (ph_span){
                before.unsettled.first <= before.first ? added->first : before.unsettled.first,
                before.unsettled.end >= before.end ? added->end : before.unsettled.end};
        note_moved_ends(added, span_of(&before));
    }
    return fall > 0;
}

static double gain_of(const ph_envelope *e, const ph_component *c)
{
    float gain = 0;
    for (int n = c->first; n < c->end; n++)
        gain += e->weight[n] * e->amplitude[n] * (2 * e->real[n] - e->amplitude[n]);
    return gain;
}

bool ph_try_refit(ph_mixture *mixture, ph_component *component)
{
    ph_component *c = component;
    ph_span spans[MOST_SPANS];
    ph_envelope_load(mixture, c);
    const bool idle = gain_of(&mixture->envelope, c) < c->price;
    const int count = choose_spans(mixture, c, spans);
    const bool moved = count != 1 || spans[0].first != c->first || spans[0].end != c->end;
    return (idle && try_spans(mixture, c, NULL, 0)) ||
           (moved && try_spans(mixture, c, spans, count)) ||
           try_spans(mixture, c, (ph_span[]){span_of(c)}, 1);
}

static void step_together(ph_edit *edit, ph_span span)
{
    ph_component *stepped[PH_LARGEST_GROUP];
    ph_component *group[PH_LARGEST_GROUP];
    int places[PH_LARGEST_GROUP];
    int count = 0;
    for (int i = 0; i < edit->added_count && count < PH_LARGEST_GROUP; i++)
        if (edit->added[i]->first < span.end && edit->added[i]->end > span.first) {
            places[count] = i;
            group[count++] = edit->added[i];
        }
    if (count < 2)
        return;
    ph_joint_step(edit->mixture, group, count, span, stepped);
    for (int i = 0; i < count; i++)
        ph_edit_replace(edit, places[i], stepped[i]);
}

bool ph_try_joint_fit(ph_mixture *mixture, ph_component **components, int count, ph_span span)
{
    ph_component *stepped[PH_LARGEST_GROUP];
    ph_joint_step(mixture, components, count, span, stepped);
    ph_edit edit = {.mixture = mixture};
    for (int i = 0; i < count; i++) {
        if (!stepped[i])
            continue;
        stepped[i]->refits = components[i]->refits;
        stepped[i]->unsettled = components[i]->unsettled;
        ph_edit_remove(&edit, components[i]);
        ph_edit_add(&edit, stepped[i]);
    }
    if (ph_edit_decide(&edit) == 0)
        return false;
    for (int i = 0; i < count; i++)
        components[i] = stepped[i] ? stepped[i] : components[i];
    return true;
}

void ph_add_remnants(ph_edit *edit, const ph_component *removed, ph_span within)
{
    ph_mixture *mixture = edit->mixture;
    const ph_span limits = {within.first > removed->first ? within.first : removed->from,
                            within.end < removed->end ? within.end : removed->to};
    ph_span spans[MOST_SPANS];
    if (within.end - within.first < PH_SHORTEST_SPAN)
        return;
    ph_component_add(removed, &mixture->residual, -1);
    ph_envelope_load(mixture, removed);
    ph_component_add(removed, &mixture->residual, 1);
    const int count = ph_paying_spans(mixture, within, limits, spans, MOST_SPANS);
    /* Where an excerpt was cut, it stays cut. */
    if (count && ph_is_cut(removed, -1) && spans[0].first < removed->first + 2 * removed->width)
        spans[0].first = removed->first;
    if (count && ph_is_cut(removed, 1) && spans[count - 1].end > removed->end - 2 * removed->width)
        spans[count - 1].end = removed->end;
    add_spans(edit, removed, spans, count);
}

/* An end moves only if it lies in the span. */
static void refit_added(ph_edit *edit, int index, ph_span span)
{
    ph_mixture *mixture = edit->mixture;
    const ph_component *c = edit->added[index];
    ph_fit fit = ph_fit_like(mixture, c);
    fit.changed = span;
    ph_envelope_load(mixture, c);
    const bool moves[] = {c->first >= span.first && !ph_is_cut(c, -1),
                          c->end <= span.end && !ph_is_cut(c, 1)};
    ph_span whole;
    if ((moves[0] || moves[1]) &&
        ph_paying_spans(mixture, fit.span, (ph_span){c->from, c->to}, &whole, 1)) {
        whole = (ph_span){moves[0] ? whole.first : c->first, moves[1] ? whole.end : c->end};
        fit.span = whole.end - whole.first >= PH_SHORTEST_SPAN ? whole : fit.span;
    }
    ph_edit_replace(edit, index, ph_fit_component(mixture, &fit));
}

double ph_polish(ph_edit *edit, ph_span span)
{
    double change = ph_edit_change(edit);
    double faintest = INFINITY;
    for (int i = 0; i < edit->added_count; i++) {
        const ph_component *c = edit->added[i];
        faintest = fmin(faintest, c->mean_weight * pow(ph_level_in(c, span), 2));
    }
    double reachable = ph_polish_share * faintest * (span.end - span.first) + ph_polish_margin;
    for (int round = 0; round < POLISHING_ROUNDS && change >= 0 && change < reachable; round++) {
        const double before = change;
        step_together(edit, span);
        for (int i = 0; i < edit->added_count; i++)
            refit_added(edit, i, span);
        change = ph_edit_change(edit);
        reachable = ph_rounds_ahead * (before - change);
    }
    return change;
}

bool ph_polish_and_decide(ph_edit *edit, ph_span span)
{
    ph_polish(edit, span);
    ph_span unsettled = span;
    for (int i = 0; i < edit->removed_count; i++)
        unsettled = ph_span_hull(unsettled, edit->removed[i]->unsettled);
    const bool kept = ph_edit_decide(edit) > 0;
    for (int i = 0; i < edit->added_count; i++) {
        edit->added[i]->refits = PH_REFITS;
        edit->added[i]->unsettled = unsettled;
    }
    return kept;
}

bool ph_try_stiffening(ph_mixture *mixture, ph_component *const *components, int count,
                       ph_span span)
{
    ph_edit edit = {.mixture = mixture};
    for (int i = 0; i < count; i++) {
        ph_component *c = components[i];
        ph_fit fit = ph_fit_like(mixture, c);
        fit.sources[1] = NULL;
        fit.changed = span;
        fit.shortest = ph_stiff_piece * c->width;
        ph_envelope_copy(mixture, c, fit.span, 0);
        ph_edit_remove(&edit, c);
        ph_edit_add(&edit, ph_fit_component(mixture, &fit));
    }
    for (int step = 0; step < STIFF_STEPS; step++)
        step_together(&edit, span);
    return ph_polish_and_decide(&edit, span);
}
