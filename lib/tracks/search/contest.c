#include "tracks/search/contest.h"

#include "tracks/search/fitting.h"
#include "tracks/search/knots.h"
#include "tracks/search/repairs.h"

/* Of the weaker part's power: misfit that the few steps of a contest cannot be expected to remove.
 */
static const double unconverged = 0.03;
/* In chi-square: how much better a rerouting must be, since the picture spoke against it. */
static const double benefit_of_doubt = 6;
static const double cautions[] = {0.5, 0.05, 0.01};

typedef struct {
    int count;
    ph_part parts[2];
    double energy; /* of the residual, with these subtracted, over that before the contest */
} side;

typedef struct {
    ph_mixture *mixture;
    const ph_proposal *proposal;
    double noise;
    double cleared; /* the residual's energy without the parts in the window */
} contest;

static const ph_track *model_of(const contest *c, int32_t part)
{
    return &c->mixture->parts[part].model;
}

static double exchange_side(const contest *c, side *s, float sign)
{
    double energy = 0;
    for (int i = 0; i < s->count; i++) {
        const ph_track *model = &s->parts[i].model;
        energy += ph_mixture_exchange(c->mixture, model, sign, model->start, model->end);
        s->parts[i].subtracted = sign < 0;
    }
    return energy;
}

static double cost_of(const contest *c, const side *s)
{
    double cost = 2 * s->energy / c->noise + s->count * PH_COST_OF_PART;
    for (int i = 0; i < s->count; i++)
        cost += PH_COST_OF_COEFFICIENT * (double)(ph_spline_freedom(&s->parts[i].model.phase) +
                                                  ph_spline_freedom(&s->parts[i].model.amplitude));
    return cost;
}

/* Fits a side in the cleared window, and clears it again. Gives up once it is past hope. */
static bool polish(const contest *c, side *s, size_t first_step, double hopeless)
{
    s->energy = c->cleared + exchange_side(c, s, -1);
    for (size_t step = first_step; step < sizeof cautions / sizeof *cautions; step++) {
        const double before = s->energy;
        for (int i = 0; i < s->count; i++) {
            const ph_fit_pass pass = {.kind = PH_FIT_STEP,
                                      .water = 1e-4,
                                      .caution = cautions[step],
                                      .wariness = 3 * cautions[step],
                                      .coarseness = 1.5};
            const ph_company company = {{c->proposal->parts[0], c->proposal->parts[1]},
                                        s->count == 2 ? &s->parts[1 - i].model : NULL};
            if (!ph_fit_part(c->mixture, &s->parts[i], &pass, &company, &s->energy))
                return false;
        }
        if (cost_of(c, s) - 4 * fabs(before - s->energy) / c->noise > hopeless)
            break;
    }
    exchange_side(c, s, 1);
    return true;
}

/* The quintic with the phase, frequency and chirp of each side. `turns` moves the far phase. */
typedef struct {
    ph_track track;
    double offset; /* added to the right side's phase */
    double phase[3 * PH_MAX_ORDER], amplitude[3 * PH_MAX_ORDER];
} bridge;

static void build_bridge(const contest *c, const ph_route *route, int turns, bridge *b)
{
    const ph_track *left = model_of(c, route->left);
    const ph_track *right = model_of(c, route->right);
    const double from = c->proposal->from;
    const double to = c->proposal->to;
    const double width = to - from;
    double p[PH_MAX_ORDER];
    double q[PH_MAX_ORDER];
    ph_spline_powers(&left->phase, ph_spline_piece(&left->phase, from), from, p);
    ph_spline_powers(&right->phase, ph_spline_piece(&right->phase, to), to, q);
    const double expected = p[0] + width * ((p[1] + q[1]) / 2 + width * (p[2] - q[2]) / 6);
    b->offset = 2 * M_PI * (round((expected - q[0]) / (2 * M_PI)) + turns);
    q[0] += b->offset;
    const double phases[] = {p[0],
                             p[0] + p[1] * width / 5,
                             p[0] + width * (0.4 * p[1] + 0.1 * p[2] * width),
                             q[0] - width * (0.4 * q[1] - 0.1 * q[2] * width),
                             q[0] - q[1] * width / 5,
                             q[0]};
    const double amplitudes[] = {ph_spline_value(&left->amplitude, 0, from),
                                 ph_spline_value(&right->amplitude, 0, to)};
    b->track = (ph_track){.start = from, .end = to};
    ph_bezier(&b->track.phase, b->phase, 5, from, to, phases);
    ph_bezier(&b->track.amplitude, b->amplitude, 1, from, to, amplitudes);
}

static double exchange_bridge(const contest *c, const bridge *b, float sign)
{
    return ph_mixture_exchange(c->mixture, &b->track, sign, b->track.start, b->track.end);
}

/* Of the whole numbers of turns that a bridge might make, the one that explains most. */
static void choose_bridge(const contest *c, const ph_route *route, bridge *b)
{
    int best = 0;
    double most = -INFINITY;
    for (int turns = -1; turns <= 1; turns++) {
        build_bridge(c, route, turns, b);
        const double explained = -exchange_bridge(c, b, -1) - (turns ? 2 * c->noise : 0);
        exchange_bridge(c, b, 1);
        if (explained > most)
            most = explained, best = turns;
    }
    build_bridge(c, route, best, b);
}

/* The left part before `middle` and the right part after it, as far as `start` and `end`. */
static bool splice_route(const contest *c, const ph_route *route, const ph_track *middle,
                         double start, double end, ph_track *track)
{
    const ph_track *sources[] = {model_of(c, route->left), middle, model_of(c, route->right)};
    const double times[] = {fmax(start, sources[0]->start), middle->start, middle->end,
                            fmin(end, sources[2]->end)};
    ph_cutting phases[3];
    ph_cutting amplitudes[3];
    double offset = 0;
    for (int i = 0; i < 3; i++) {
        if (i)
            offset += 2 * M_PI *
                      round((ph_spline_value(&sources[i - 1]->phase, 0, times[i]) -
                             ph_spline_value(&sources[i]->phase, 0, times[i])) /
                            (2 * M_PI));
        phases[i] = (ph_cutting){&sources[i]->phase, times[i], times[i + 1], offset};
        amplitudes[i] = (ph_cutting){&sources[i]->amplitude, times[i], times[i + 1], 0};
    }
    *track = (ph_track){.order = 1, .start = times[0], .end = times[3]};
    return ph_splice(phases, 3, &track->phase) && ph_splice(amplitudes, 3, &track->amplitude);
}

static bool cut_to_window(const contest *c, int32_t part, ph_track *track)
{
    const ph_track *model = model_of(c, part);
    return ph_track_cut(model, fmax(model->start, c->proposal->start),
                        fmin(model->end, c->proposal->end), track);
}

static bool build_challenger(const contest *c, side *s)
{
    const ph_proposal *p = c->proposal;
    s->count = p->route_count;
    if (p->from == p->to)
        return cut_to_window(c, p->routes[0].left, &s->parts[0].model);
    /* Each of two bridges is chosen with the other subtracted. */
    bridge bridges[2];
    for (int i = s->count - 1; i >= 0; i--) {
        if (s->count == 2) {
            if (i == 1)
                build_bridge(c, &p->routes[0], 0, &bridges[0]);
            exchange_bridge(c, &bridges[1 - i], -1);
        }
        choose_bridge(c, &p->routes[i], &bridges[i]);
        if (s->count == 2)
            exchange_bridge(c, &bridges[1 - i], 1);
        if (!splice_route(c, &p->routes[i], &bridges[i].track, p->start, p->end,
                          &s->parts[i].model))
            return false;
    }
    return true;
}

static bool install(const contest *c, side *winner)
{
    const ph_proposal *p = c->proposal;
    ph_track whole[2] = {{0}, {0}};
    bool ok = true;
    for (int i = 0; ok && i < winner->count; i++)
        ok =
            splice_route(c, &p->routes[i], &winner->parts[i].model, -INFINITY, INFINITY, &whole[i]);
    exchange_side(c, winner, -1);
    for (int i = 0; i < 2; i++)
        ph_part_free(&c->mixture->parts[p->parts[i]]);
    for (int i = 0; i < winner->count; i++)
        c->mixture->parts[p->routes[i].left] = (ph_part){.model = whole[i], .subtracted = true};
    return ok;
}

static double noise_of(const ph_mixture *mixture, const side *holder)
{
    double weakest = INFINITY;
    double noise = 0;
    for (int i = 0; i < 2; i++) {
        const ph_track *model = &holder->parts[i].model;
        const double middle = (model->start + model->end) / 2;
        weakest = fmin(weakest, ph_spline_value(&model->amplitude, 0, middle));
        noise += ph_mixture_noise(mixture, middle, ph_spline_value(&model->phase, 1, middle)) / 2;
    }
    return noise + unconverged * weakest * weakest;
}

/* The holder is refitted as the challenger was, but only if that could change the result. */
static bool judge(const contest *c, const side *holder, side *challenger, side *refitted, bool *won)
{
    const double margin = challenger->count == 2 ? benefit_of_doubt : 0;
    const double to_beat = cost_of(c, holder) - margin;
    if (!build_challenger(c, challenger) || !polish(c, challenger, 0, to_beat))
        return false;
    if (cost_of(c, challenger) >= to_beat)
        return true;
    if (!ph_track_copy(&holder->parts[0].model, &refitted->parts[0].model) ||
        !ph_track_copy(&holder->parts[1].model, &refitted->parts[1].model) ||
        !polish(c, refitted, 1, cost_of(c, challenger) + margin))
        return false;
    *won = cost_of(c, challenger) < cost_of(c, refitted) - margin;
    return true;
}

bool ph_contest(ph_mixture *mixture, const ph_proposal *proposal, bool *won)
{
    contest c = {.mixture = mixture, .proposal = proposal};
    side sides[3] = {{.count = 2}, {0}, {.count = 2}};
    side *holder = &sides[0];
    *won = false;
    bool ok = cut_to_window(&c, proposal->parts[0], &holder->parts[0].model) &&
              cut_to_window(&c, proposal->parts[1], &holder->parts[1].model);
    if (ok) {
        c.noise = noise_of(mixture, holder);
        c.cleared = exchange_side(&c, holder, 1);
        ok = judge(&c, holder, &sides[1], &sides[2], won);
    }
    if (ok && *won)
        ok = install(&c, &sides[1]);
    else if (ok)
        exchange_side(&c, holder, -1);
    for (int i = 0; i < 6; i++)
        ph_part_free(&sides[i / 2].parts[i % 2]);
    return ok;
}
