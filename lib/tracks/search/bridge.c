#include "tracks/search/bridge.h"

#include "spline/banded.h"
#include "tracks/fit/cost.h"
#include "tracks/fit/tuning.h"
#include "tracks/search/encounters.h"

enum { EACH_SIDE = 6, ANCHORS = 2 * EACH_SIDE, MOST_TERMS = 8 };

static const int degrees[] = {3, 5, 7};

/* Phases on both sides of the span, over a time u that runs from -1 to 1. */
typedef struct {
    double middle, half;
    double u[ANCHORS], phases[ANCHORS], weights[ANCHORS];
} anchors;

typedef struct {
    int degree;
    double powers[MOST_TERMS];
    double misfit;
} polynomial;

static double value_at(const double *powers, int degree, double u)
{
    double sum = 0;
    for (int k = degree < MOST_TERMS ? degree : MOST_TERMS - 1; k >= 0; k--)
        sum = sum * u + powers[k];
    return sum;
}

static anchors take_anchors(const ph_component *const sides[2], ph_span span)
{
    const double wanted = fmax(ph_anchor_depth * sides[0]->width, (span.end - span.first) / 2.0);
    const double depths[] = {fmin(wanted, span.first - 1 - sides[0]->first),
                             fmin(wanted, sides[1]->end - 1 - span.end)};
    anchors a = {.middle = (span.first + span.end) / 2.0,
                 .half = (span.end - span.first) / 2.0 + fmax(depths[0], depths[1])};
    for (int i = 0; i < ANCHORS; i++) {
        const int side = i / EACH_SIDE;
        const ph_component *c = sides[side];
        const int step = (int)(depths[side] * (i % EACH_SIDE + 0.25) / (EACH_SIDE - 0.5));
        const int n = side ? span.end + step : span.first - 1 - step;
        const double amplitude = c->amplitude[n - c->from];
        a.u[i] = (n - a.middle) / a.half;
        a.phases[i] = c->phase[n - c->from];
        a.weights[i] =
            c->weight[n - c->from] * amplitude * amplitude * depths[side] / EACH_SIDE + 1e-3;
    }
    return a;
}

/* The fits for the two whole numbers of turns, added to the right side, that suit it best. */
static void fit_polynomials(const anchors *a, int degree, polynomial fits[2])
{
    const int terms = degree + 1;
    double matrix[MOST_TERMS * MOST_TERMS] = {0};
    double of_phase[MOST_TERMS] = {0};
    double of_turn[MOST_TERMS] = {0};
    for (int i = 0; i < ANCHORS; i++) {
        double powers[2 * MOST_TERMS] = {a->weights[i]};
        for (int k = 1; k <= 2 * degree; k++)
            powers[k] = powers[k - 1] * a->u[i];
        for (int k = 0; k < terms; k++) {
            of_phase[k] += powers[k] * (a->phases[i] - a->phases[0]);
            of_turn[k] += i < EACH_SIDE ? 0 : powers[k] * 2 * M_PI;
            for (int m = k; m < terms; m++)
                matrix[k * terms + m - k] += powers[k + m];
        }
    }
    ph_banded_factor(matrix, terms, terms);
    ph_banded_solve(matrix, terms, terms, of_phase);
    ph_banded_solve(matrix, terms, terms, of_turn);
    of_phase[0] += a->phases[0];
    double errors[ANCHORS][2];
    double product = 0;
    double square = 1e-30;
    for (int i = 0; i < ANCHORS; i++) {
        errors[i][0] = a->phases[i] - value_at(of_phase, degree, a->u[i]);
        errors[i][1] = (i < EACH_SIDE ? 0 : 2 * M_PI) - value_at(of_turn, degree, a->u[i]);
        product += a->weights[i] * errors[i][0] * errors[i][1];
        square += a->weights[i] * errors[i][1] * errors[i][1];
    }
    for (int choice = 0; choice < 2; choice++) {
        const double turns = floor(-product / square) + choice;
        fits[choice] = (polynomial){.degree = degree};
        for (int k = 0; k < terms; k++)
            fits[choice].powers[k] = of_phase[k] + turns * of_turn[k];
        for (int i = 0; i < ANCHORS; i++)
            fits[choice].misfit += a->weights[i] * pow(errors[i][0] + turns * errors[i][1], 2);
    }
}

static ph_component *lay(ph_mixture *mixture, const anchors *a, const polynomial *p, ph_span span,
                         const ph_component *like, const double levels[2])
{
    enum { NODES = 9 };
    double times[NODES];
    double phases[NODES];
    double slopes[NODES];
    double derivative[MOST_TERMS] = {0};
    for (int k = 1; k <= p->degree; k++)
        derivative[k - 1] = k * p->powers[k] / a->half;
    for (int i = 0; i < NODES; i++) {
        times[i] = span.first - 0.5 + (double)(span.end - span.first) * i / (NODES - 1);
        phases[i] = value_at(p->powers, p->degree, (times[i] - a->middle) / a->half);
        slopes[i] = value_at(derivative, p->degree - 1, (times[i] - a->middle) / a->half);
    }
    ph_track track = {.order = 1, .start = span.first - 0.5, .end = span.end - 0.5};
    if (!ph_allocated(mixture,
                      ph_spline_hermite(&(ph_points){NODES, times, phases}, slopes, &track.phase) &&
                          ph_spline_uniform(&track.amplitude, 1, track.start, track.end, 1))) {
        ph_track_free(&track);
        return NULL;
    }
    track.amplitude.coefficients[0] = levels[0];
    track.amplitude.coefficients[1] = levels[1];
    return ph_mixture_course(mixture, &track, &like->scale);
}

/* What a course would explain at its best gain. */
static double explained(ph_mixture *mixture, const ph_component *course)
{
    const ph_envelope *e = &mixture->envelope;
    const ph_component *c = course;
    ph_component_demodulate(c, &mixture->residual, c->first, c->end, e->real, e->imaginary);
    double product = 0;
    double square = 0;
    for (int n = c->first; n < c->end; n++) {
        const float weighted = c->weight[n - c->from] * c->amplitude[n - c->from];
        product += weighted * e->real[n];
        square += weighted * c->amplitude[n - c->from];
    }
    const double gain = fmin(fmax(product / (square + 1e-30), 0), 1.2);
    return gain * (2 * product - gain * square);
}

ph_component *ph_bridge(ph_mixture *mixture, const ph_component *left, const ph_component *right,
                        ph_span span, double *gain)
{
    const anchors a = take_anchors((const ph_component *[]){left, right}, span);
    const int depth = (int)(ph_anchor_depth * left->width);
    const double levels[] = {ph_level_in(left, (ph_span){span.first - depth, span.first}),
                             ph_level_in(right, (ph_span){span.end, span.end + depth})};
    const double weights[] = {left->weight[span.first - 1 - left->from],
                              right->weight[span.end - right->from]};
    const double length = span.end - span.first;
    const double most = fmax(weights[0], weights[1]) * pow(levels[0] + levels[1], 2) / 2 * length;
    ph_component *best = NULL;
    *gain = ph_least_bridge * levels[0] * levels[1] * fmin(weights[0], weights[1]) * length;
    for (size_t d = 0; d < sizeof degrees / sizeof *degrees; d++) {
        polynomial fits[2];
        fit_polynomials(&a, degrees[d], fits);
        for (const polynomial *p = fits; p < fits + 2; p++) {
            const double price = p->misfit + ph_coefficient_price / 2 * (p->degree - 3);
            if (!(most - price > *gain))
                continue;
            ph_component *course = lay(mixture, &a, p, span, left, levels);
            const double profit = course ? explained(mixture, course) - price : 0;
            ph_component_free(profit > *gain ? best : course);
            if (profit > *gain)
                best = course, *gain = profit;
        }
    }
    return best;
}
