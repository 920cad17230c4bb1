#include "tracks/search/relink.h"

#include "tracks/fit/splines.h"
#include "tracks/fit/tuning.h"
#include "tracks/search/bridge.h"
#include "tracks/search/encounters.h"
#include "tracks/search/follower.h"
#include "tracks/search/refit.h"

enum { MOST_MEMBERS = 7, BEFORE = 0, AFTER = 1, NOBODY = -1 };

/* The components that meet in a span. The first `founders` are those that it was formed for. */
typedef struct {
    ph_mixture *mixture;
    ph_span span;
    int count, founders;
    ph_component *members[MOST_MEMBERS];
    bool reaches[MOST_MEMBERS][2]; /* whether each has a firm stretch before the span, and after */
} group;

/* A member before the span, a course across it and a member after it. Either may be NOBODY. */
typedef struct {
    int ends[2];
    ph_component *course;
} route;

typedef struct {
    int count;
    route routes[MOST_MEMBERS];
    bool taken[MOST_MEMBERS][2];
} plan;

static int firm_stretch(const ph_component *c)
{
    return (int)fmax(PH_SHORTEST_SPAN, c->width);
}

static bool is_member(const group *g, const ph_component *c)
{
    for (int i = 0; i < g->count; i++)
        if (g->members[i] == c)
            return true;
    return false;
}

/* All of a component's encounters with the founders that touch the span. */
static ph_span encounters_with(const group *g, const ph_component *c)
{
    ph_span all = {0, 0};
    const int earliest = g->span.first - (int)(ph_longest_span / 4 * c->width);
    for (int i = 0; i < g->founders; i++)
        for (ph_span s = ph_next_encounter(g->members[i], c, earliest);
             !ph_span_is_empty(s) && s.first < g->span.end;
             s = ph_next_encounter(g->members[i], c, s.end))
            if (s.end > g->span.first)
                all = ph_span_hull(all, s);
    return all;
}

/* Takes in those that meet the founders, and widens the span to hold their encounters. */
static void gather(group *g)
{
    const ph_mixture *m = g->mixture;
    const double width = g->members[0]->width;
    const int pad = (int)(ph_span_margin * width);
    const double faintest =
        ph_faintest_member * fmin(ph_level_in(g->members[0], g->span),
                                  ph_level_in(g->members[g->founders - 1], g->span));
    ph_span wider = g->span;
    for (size_t i = 0; i < m->count && g->count < MOST_MEMBERS; i++) {
        ph_component *c = m->components[i];
        if (c->first >= g->span.end || c->end <= g->span.first || is_member(g, c))
            continue;
        const ph_span near = encounters_with(g, c);
        if (ph_span_is_empty(near) || ph_level_in(c, near) < faintest)
            continue;
        g->members[g->count++] = c;
        const ph_span hull = ph_span_hull(wider, (ph_span){near.first - pad, near.end + pad});
        wider = hull.end - hull.first < ph_longest_span * width ? hull : wider;
    }
    g->span = wider;
}

/* Settles the span inside these limits. False if none is left. */
static bool fix_span(group *g, int earliest, int latest)
{
    g->span = (ph_span){(int)fmax(g->span.first, fmax(earliest, 0)),
                        (int)fmin(g->span.end, fmin(latest, g->mixture->residual.length))};
    for (int i = 0; i < g->count; i++) {
        const ph_component *c = g->members[i];
        g->reaches[i][BEFORE] =
            c->first + firm_stretch(c) <= g->span.first && c->end >= g->span.first;
        g->reaches[i][AFTER] = c->end - firm_stretch(c) >= g->span.end && c->first <= g->span.end;
    }
    return g->span.end - g->span.first >= PH_SHORTEST_SPAN;
}

static void add_route(plan *p, int before, int after, ph_component *course)
{
    p->routes[p->count++] = (route){{before, after}, course};
    if (before != NOBODY)
        p->taken[before][BEFORE] = true;
    if (after != NOBODY)
        p->taken[after][AFTER] = true;
}

/* The whole turns that bring `c` nearest to `to` at a sample. */
static double turns_between(const ph_component *c, const ph_component *to, int n)
{
    return 2 * M_PI * round((to->phase[n - to->from] - c->phase[n - c->from]) / (2 * M_PI));
}

/* One component from the three parts of a route. */
static ph_component *assemble(const group *g, const route *r, bool fitted)
{
    ph_mixture *m = g->mixture;
    const ph_component *course = r->course;
    ph_fit fit = ph_fit_anew(m, course);
    fit.changed = fit.span;
    fit.sources[1] = fitted ? course : NULL;
    for (int side = BEFORE; side <= AFTER; side++) {
        if (r->ends[side] == NOBODY)
            continue;
        const ph_component *c = fit.sources[side ? 2 : 0] = g->members[r->ends[side]];
        const ph_span part =
            side ? (ph_span){course->end, c->end} : (ph_span){c->first, course->first};
        ph_envelope_copy(m, c, part, turns_between(c, course, side ? part.first - 1 : part.end));
        fit.span = ph_span_hull(fit.span, part);
    }
    ph_envelope_copy(m, course, fit.changed, 0);
    return ph_fit_component(m, &fit);
}

static bool is_new(const group *g, const route *r)
{
    if (r->ends[BEFORE] != r->ends[AFTER]) {
        const ph_component *c = g->members[r->ends[r->ends[BEFORE] == NOBODY]];
        return (r->ends[BEFORE] != NOBODY && r->ends[AFTER] != NOBODY) ||
               r->course->end > c->end + ph_span_margin * c->width ||
               r->course->first < c->first - ph_span_margin * c->width;
    }
    const ph_component *c = g->members[r->ends[BEFORE]];
    const ph_component *course = r->course;
    const double turn = turns_between(c, course, course->first);
    for (int n = course->first; n < course->end; n += 2)
        if (fabs(c->phase[n - c->from] + turn - course->phase[n - course->from]) > ph_same_phase)
            return true;
    return false;
}

static ph_span widened(ph_span span, double samples)
{
    return (ph_span){span.first - (int)samples, span.end + (int)samples};
}

static ph_span span_of_plan(const plan *p)
{
    ph_span span = {0, 0};
    for (int i = 0; i < p->count; i++)
        span = ph_span_hull(span, (ph_span){p->routes[i].course->first, p->routes[i].course->end});
    return span;
}

static void free_plan(plan *p)
{
    while (p->count)
        ph_component_free(p->routes[--p->count].course);
}

/* The edit in which the group gives way to a plan, and to what still pays of the rest. */
static ph_edit edit_for(const group *g, const plan *p, bool fitted)
{
    const ph_span changed = span_of_plan(p);
    ph_edit edit = {.mixture = g->mixture};
    for (int i = 0; i < g->count; i++)
        ph_edit_remove(&edit, g->members[i]);
    for (int i = 0; i < p->count; i++)
        ph_edit_add(&edit, assemble(g, &p->routes[i], fitted));
    for (int i = 0; i < g->count; i++) {
        const ph_component *c = g->members[i];
        ph_span rest = {p->taken[i][BEFORE] ? changed.first : c->first,
                        p->taken[i][AFTER] ? changed.end : c->end};
        if (fitted && c->first >= changed.first && c->end <= changed.end)
            continue;
        if (!(p->taken[i][BEFORE] && (p->taken[i][AFTER] || (fitted && c->end <= changed.end))) &&
            !(p->taken[i][AFTER] && fitted && c->first >= changed.first))
            ph_add_remnants(&edit, c, rest);
    }
    return edit;
}

/* The member that a course runs into on one side, or NOBODY. */
static int member_met(const group *g, const plan *p, const ph_component *course, int side)
{
    if (side ? course->end != g->span.end : course->first != g->span.first)
        return NOBODY;
    const int n = side ? g->span.end - 1 : g->span.first;
    int nearest = NOBODY;
    double least = 1;
    for (int i = 0; i < g->count; i++) {
        const ph_component *c = g->members[i];
        if (!g->reaches[i][side] || p->taken[i][side])
            continue;
        const double detuning = c->frequency[n - c->from] - course->frequency[n - course->from];
        const double lead = c->phase[n - c->from] - course->phase[n - course->from];
        const double distance = hypot(detuning * c->width / ph_meeting_frequency,
                                      remainder(lead, 2 * M_PI) / ph_meeting_phase);
        if (distance < least)
            nearest = i, least = distance;
    }
    return nearest;
}

/* Replaces the members that reach out of `context` with excerpts, and says which. */
static bool cut_to_context(const group *g, ph_span context, group *excerpts, group *outer)
{
    bool any = false;
    *excerpts = *outer = *g;
    outer->span = context;
    for (int i = 0; i < g->count; i++) {
        const ph_component *c = g->members[i];
        const bool before = outer->reaches[i][BEFORE] = c->first < context.first;
        const bool after = outer->reaches[i][AFTER] = c->end > context.end;
        ph_track part;
        if (!before && !after)
            continue;
        any = true;
        excerpts->members[i] =
            ph_allocated(g->mixture,
                         ph_track_cut(&c->track, before ? context.first - 0.5 : c->track.start,
                                      after ? context.end - 0.5 : c->track.end, NAN, &part))
                ? ph_mixture_component(g->mixture, &part, &c->scale)
                : NULL;
    }
    return any;
}

/* Tries a plan on excerpts. If it pays there, its fitted courses become the plan `whole`. */
static void try_on_excerpts(const group *excerpts, const plan *p, const group *outer, plan *whole)
{
    ph_edit edit = edit_for(excerpts, p, false);
    const bool pays = ph_polish(&edit, span_of_plan(p)) < 0 && edit.added_count <= MOST_MEMBERS;
    while (pays && edit.added_count) {
        ph_component *course = ph_edit_retract(&edit, edit.added_count - 1);
        add_route(whole, member_met(outer, whole, course, BEFORE),
                  member_met(outer, whole, course, AFTER), course);
    }
    ph_edit_abandon(&edit);
}

/* Long components are first tried only as far as the plan can matter. Frees its courses. */
static bool carry_out(const group *g, plan *p)
{
    const ph_span changed = span_of_plan(p);
    bool any_new = false;
    for (int i = 0; i < p->count; i++)
        any_new |= is_new(g, &p->routes[i]);
    group excerpts = *g;
    group outer;
    const ph_span context = widened(ph_span_hull(changed, g->count > 1 ? g->span : changed),
                                    ph_excerpt_length * g->members[0]->width);
    const bool cut = any_new && cut_to_context(g, context, &excerpts, &outer);
    plan whole = {0};
    if (cut && !g->mixture->out_of_memory)
        try_on_excerpts(&excerpts, p, &outer, &whole);
    for (int i = 0; i < g->count; i++)
        if (excerpts.members[i] != g->members[i])
            ph_component_free(excerpts.members[i]);
    bool kept = false;
    if (cut ? whole.count > 0 : any_new) {
        ph_edit edit = cut ? edit_for(&outer, &whole, true) : edit_for(g, p, false);
        kept = ph_polish_and_decide(&edit, changed);
    }
    free_plan(p);
    free_plan(&whole);
    return kept;
}

/* Gives the members' sound in the span back to the residual, or with -1 takes it again. */
static void release(const group *g, float sign)
{
    for (int i = 0; i < g->count; i++)
        ph_component_add_part(g->members[i], &g->mixture->residual, sign, g->span);
}

/* The loudest member that comes from one side and has no route yet, or NOBODY. */
static int loudest_free(const group *g, const bool *done, int side)
{
    int loudest = NOBODY;
    double most = -1;
    for (int i = 0; i < g->count; i++) {
        const int at = side ? g->span.end : g->span.first;
        const double level = ph_level_in(g->members[i], (ph_span){at, at});
        if (g->reaches[i][side] && !done[i] && level > most)
            loudest = i, most = level;
    }
    return loudest;
}

/* Bridges `from` to `to`, and each of the others to whichever suits it best, loudest first. */
static bool try_bridges(const group *g, int from, int to)
{
    if (!g->reaches[from][BEFORE] || !g->reaches[to][AFTER])
        return false;
    ph_mixture *m = g->mixture;
    double explained = 0, gained = 0;
    for (int i = 0; i < g->count; i++)
        explained += ph_component_explains(g->members[i], &m->residual, g->span);
    release(g, 1);
    plan p = {0};
    bool done[MOST_MEMBERS] = {false};
    for (int i; (i = loudest_free(g, done, BEFORE)) != NOBODY; done[i] = true) {
        route best = {{i, NOBODY}, NULL};
        double most = 0;
        for (int j = 0; j < g->count; j++) {
            if (!g->reaches[j][AFTER] || p.taken[j][AFTER] || (i == from) != (j == to))
                continue;
            double gain = 0;
            ph_component *course = ph_bridge(m, g->members[i], g->members[j], g->span, &gain);
            ph_component_free(course && gain > most ? best.course : course);
            if (course && gain > most)
                best = (route){{i, j}, course}, most = gain;
        }
        if (!best.course && i == from)
            break;
        if (!best.course)
            continue;
        add_route(&p, i, best.ends[AFTER], best.course);
        ph_component_add(best.course, &m->residual, -1);
        gained += most;
    }
    for (int i = 0; i < p.count; i++)
        ph_component_add(p.routes[i].course, &m->residual, 1);
    release(g, -1);
    if (!p.taken[from][BEFORE] || gained < ph_least_rebridged * explained - ph_track_price)
        free_plan(&p);
    return carry_out(g, &p);
}

/* Follows the members that come from one side. */
static bool try_following(const group *g, int side)
{
    const ph_component *seeds[PH_MOST_FOLLOWED];
    ph_component *courses[PH_MOST_FOLLOWED];
    int members[PH_MOST_FOLLOWED];
    bool done[MOST_MEMBERS] = {false};
    int count = 0;
    for (int i; count < PH_MOST_FOLLOWED && (i = loudest_free(g, done, side)) != NOBODY; count++) {
        done[i] = true;
        members[count] = i;
        seeds[count] = g->members[i];
    }
    if (!count)
        return false;
    release(g, 1);
    ph_follow(g->mixture, seeds, count, g->span, side == BEFORE ? 1 : -1, courses);
    release(g, -1);
    plan p = {0};
    for (int i = 0; i < count; i++) {
        if (!courses[i])
            continue;
        const int met = member_met(g, &p, courses[i], !side);
        add_route(&p, side ? met : members[i], side ? members[i] : met, courses[i]);
    }
    return carry_out(g, &p);
}

bool ph_try_join(ph_mixture *mixture, ph_component *before, ph_component *after, ph_span span)
{
    group g = {mixture, widened(span, ph_span_margin * before->width), 2, 2, {before, after},
               {{0}}};
    const int earliest = before->first + firm_stretch(before);
    const int latest = after->end - firm_stretch(after);
    if (fix_span(&g, earliest, latest) && try_bridges(&g, 0, 1))
        return true;
    if (mixture->group_edits > 0)
        gather(&g);
    return g.count > 2 && ph_may_group(mixture) && fix_span(&g, earliest, latest) &&
           (try_bridges(&g, 0, 1) || try_following(&g, BEFORE) || try_following(&g, AFTER));
}

/* One of two that meet may only seem to stop there, because the other has taken its sound. */
static bool try_following_on(ph_mixture *mixture, ph_component *a, ph_component *b, ph_span span,
                             int side)
{
    const int further = (int)(ph_follow_on * a->width);
    const bool stops = side == BEFORE ? a->end < span.end || b->end < span.end
                                      : a->first > span.first || b->first > span.first;
    if (!stops)
        return false;
    group g = {mixture, span, 2, 2, {a, b}, {{0}}};
    g.span = side == BEFORE ? (ph_span){span.first, span.end + further}
                            : (ph_span){span.first - further, span.end};
    gather(&g);
    return fix_span(&g, 0, INT32_MAX) && g.reaches[0][side] && g.reaches[1][side] &&
           try_following(&g, side);
}

bool ph_try_crossing(ph_mixture *mixture, ph_component *a, ph_component *b, ph_span encounter)
{
    const ph_span span = widened(encounter, ph_crossing_margin * a->width);
    group g = {mixture, span, 2, 2, {a, b}, {{0}}};
    if (!ph_may_group(mixture))
        return false;
    gather(&g);
    if (!fix_span(&g, 0, INT32_MAX))
        return false;
    const bool swaps = g.reaches[0][BEFORE] && g.reaches[1][AFTER];
    const int through = g.reaches[0][BEFORE] && g.reaches[0][AFTER] ? 0 : 1;
    return try_following(&g, BEFORE) || try_following(&g, AFTER) ||
           try_bridges(&g, !swaps, swaps) || try_bridges(&g, through, through) ||
           try_following_on(mixture, a, b, span, BEFORE) ||
           try_following_on(mixture, a, b, span, AFTER);
}

bool ph_try_extension(ph_mixture *mixture, ph_component *component, int direction)
{
    const ph_component *c = component;
    const int back = (int)fmin(ph_span_margin * c->width, c->end - c->first - firm_stretch(c));
    const ph_span span = direction > 0 ? (ph_span){c->end - back, mixture->residual.length}
                                       : (ph_span){0, c->first + back};
    group g = {mixture, span, 1, 1, {component}, {{0}}};
    return back >= 0 && fix_span(&g, 0, INT32_MAX) &&
           try_following(&g, direction > 0 ? BEFORE : AFTER);
}
