#include "spline/knots.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "os/cpu.h"
#include "spline/banded.h"

enum { LEAST_POINTS = 2, DEEPEST = 8, REMOVAL_ROUNDS = 10 };

/* A piece is halved if the means of n blocks of its errors have a chi-square above n + 1 and this
 * share of the price for each block. Removal takes back what was needless. */
static const double misfit_per_price = 0.05;
/* A piece that fits badly raises its neighbours' errors too. So a piece with less than this share
 * of a neighbour's misfit is not halved in this round. */
static const double share_of_neighbour = 0.3;

typedef struct {
    const ph_series *series;
    const ph_knot_rules *rules;
    bool wide_vectors;
    int pieces;
    int *breaks, *next_breaks; /* indexes of points */
    ph_spline spline;          /* in the arrays below */
    double *matrix, *inverse, *tops;
    double *scores; /* by piece, or by the knot at its start */
    double *error_sums, *weight_sums;
} search;

static bool may_change(const search *s, int point)
{
    const double time = s->series->times[point];
    return time >= s->rules->start + s->rules->kept_before &&
           time <= s->rules->end - s->rules->kept_after;
}

/* An unknown with an empty row and column comes out as 0. */
static void hold_at_zero(const search *s, int64_t index)
{
    const int width = s->spline.degree + 1;
    for (int k = 0; k < width; k++) {
        s->matrix[index * width + k] = 0;
        if (k <= index)
            s->matrix[(index - k) * width + k] = 0;
    }
}

static void solve(search *s, int degree)
{
    ph_spline *spline = &s->spline;
    spline->degree = degree;
    spline->count = s->pieces + degree;
    for (int i = 0; i <= degree; i++) {
        spline->knots[i] = s->rules->start;
        spline->knots[spline->count + i] = s->rules->end;
    }
    for (int piece = 1; piece < s->pieces; piece++)
        spline->knots[degree + piece] = s->series->times[s->breaks[piece]];
    ph_normal_equations(spline, s->series, s->rules->stiffness, s->wide_vectors, s->matrix,
                        spline->coefficients, s->tops);
    if (s->rules->zero_at_start)
        hold_at_zero(s, 0);
    if (s->rules->zero_at_end)
        hold_at_zero(s, spline->count - 1);
    ph_banded_factor(s->matrix, spline->count, degree + 1);
    ph_banded_solve(s->matrix, spline->count, degree + 1, spline->coefficients);
}

/* The most by which the errors' means, in blocks of any size, pass what noise would give. */
static double misfit(const search *s, int from, int to)
{
    const double each = 1 + misfit_per_price * s->rules->price;
    const double length = s->series->times[to - 1] - s->series->times[from];
    double worst = 0;
    for (int depth = 2; depth <= DEEPEST && (to - from) >> depth; depth++) {
        const int blocks = 1 << depth;
        if (depth > 2 && 2 * length < blocks * s->rules->shortest)
            break;
        double chi_square = 0;
        for (int block = 0, a = from; block < blocks; block++) {
            const int b = from + (int)(((int64_t)(to - from) * (block + 1)) >> depth);
            const double sum = s->error_sums[b] - s->error_sums[a];
            const double weight = s->weight_sums[b] - s->weight_sums[a];
            chi_square += weight > 0 ? sum * sum / weight : 0;
            a = b;
        }
        const double excess = chi_square - each * blocks - 1;
        worst = excess > worst ? excess : worst;
    }
    return worst;
}

static bool can_halve(const search *s, int piece)
{
    const int from = s->breaks[piece];
    const int to = s->breaks[piece + 1];
    return to - from >= 2 * LEAST_POINTS && may_change(s, (from + to) / 2) &&
           s->series->times[to] - s->series->times[from] >= 2 * s->rules->shortest;
}

static void measure_misfits(const search *s)
{
    const ph_series *series = s->series;
    for (int piece = 0; piece < s->pieces; piece++) {
        s->scores[piece] = 0;
        if (!can_halve(s, piece))
            continue;
        const int from = s->breaks[piece];
        const int to = s->breaks[piece + 1] + (piece + 1 == s->pieces);
        double p[PH_MAX_ORDER];
        ph_spline_powers(&s->spline, s->spline.degree + piece, series->times[from], p);
        double sum = s->error_sums[from] = 0;
        for (int i = from; i < to; i++) {
            const double t = series->times[i] - series->times[from];
            const double fitted =
                p[0] + t * (p[1] + t * (p[2] + t * (p[3] + t * (p[4] + t * p[5]))));
            s->error_sums[i + 1] = sum += series->weights[i] * (series->values[i] - fitted);
        }
        s->scores[piece] = misfit(s, from, to);
    }
    s->scores[s->pieces] = 0;
}

/* Says whether the knots changed. */
static bool take_next_breaks(search *s, int pieces)
{
    const bool changed = pieces != s->pieces;
    s->next_breaks[pieces] = s->series->count - 1;
    s->pieces = pieces;
    memcpy(s->breaks, s->next_breaks, (size_t)(pieces + 1) * sizeof *s->breaks);
    return changed;
}

static bool halve_misfits(search *s)
{
    measure_misfits(s);
    int count = 0;
    for (int piece = 0; piece < s->pieces; piece++) {
        const double before = piece ? s->scores[piece - 1] : 0;
        const double after = s->scores[piece + 1];
        s->next_breaks[count++] = s->breaks[piece];
        if (s->scores[piece] > share_of_neighbour * (before > after ? before : after))
            s->next_breaks[count++] = (s->breaks[piece] + s->breaks[piece + 1]) / 2;
    }
    return take_next_breaks(s, count);
}

/* Wald's statistic: how much the chi-square would rise if this sum of coefficients had to be 0. */
static double worth(const search *s, int first, int count, const double *contrast)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += contrast[i] * s->spline.coefficients[first + i];
    const double variance =
        ph_banded_variance(s->inverse, s->spline.degree + 1, first, count, contrast);
    return variance > 0 ? sum * sum / variance : 0;
}

/* Without a knot, the highest power is the same on both sides of it. */
static double worth_of_knot(const search *s, int piece)
{
    const int order = s->spline.degree + 1;
    const double *after = s->tops + piece * order;
    double contrast[PH_MAX_ORDER + 1] = {0};
    for (int i = 0; i < order; i++) {
        contrast[i] -= after[i - order];
        contrast[i + 1] += after[i];
    }
    return worth(s, piece - 1, order + 1, contrast);
}

/* Each of two close knots looks needless while the other is there, so only the less useful one is
 * removed. */
static bool remove_idle_knots(search *s)
{
    const int degree = s->spline.degree;
    ph_banded_invert(s->matrix, s->spline.count, degree + 1, s->inverse);
    for (int piece = 1; piece < s->pieces; piece++)
        s->scores[piece] = may_change(s, s->breaks[piece]) ? worth_of_knot(s, piece) : INFINITY;
    int count = 1;
    for (int piece = 1; piece < s->pieces; piece++) {
        bool idle = s->scores[piece] < s->rules->price;
        for (int k = 1; idle && k <= degree / 2 + 1; k++)
            idle = (piece - k < 1 || s->scores[piece] < s->scores[piece - k]) &&
                   (piece + k >= s->pieces || s->scores[piece] <= s->scores[piece + k]);
        if (!idle)
            s->next_breaks[count++] = s->breaks[piece];
    }
    return take_next_breaks(s, count);
}

static void lower_degree(search *s)
{
    const int held = s->rules->zero_at_start + s->rules->zero_at_end;
    while (s->spline.degree > s->rules->least_degree && s->spline.degree > held) {
        ph_banded_invert(s->matrix, s->spline.count, s->spline.degree + 1, s->inverse);
        if (worth(s, 0, s->spline.degree + 1, s->tops) >= s->rules->price)
            return;
        solve(s, s->spline.degree - 1);
    }
}

/* Each at its nearest point. */
static void take_hints(search *s)
{
    const double *times = s->series->times;
    const int last = s->series->count - 1;
    s->pieces = 1;
    for (int i = 0, point = 0; i < s->rules->hint_count; i++) {
        while (point < last && times[point] + times[point + 1] < 2 * s->rules->hints[i])
            point++;
        if (point >= s->breaks[s->pieces - 1] + LEAST_POINTS && point <= last - LEAST_POINTS)
            s->breaks[s->pieces++] = point;
    }
    s->breaks[s->pieces] = last;
}

static void run(search *s)
{
    const ph_series *series = s->series;
    const int degree = s->rules->degree < series->count ? s->rules->degree : series->count - 1;
    for (int i = 0; i < series->count; i++)
        s->weight_sums[i + 1] = s->weight_sums[i] + series->weights[i];
    take_hints(s);
    do
        solve(s, degree);
    while (halve_misfits(s));
    for (int round = 0; round < REMOVAL_ROUNDS && remove_idle_knots(s); round++)
        solve(s, degree);
    if (s->pieces == 1)
        lower_degree(s);
}

bool ph_fit_with_knots(const ph_series *series, const ph_knot_rules *rules, ph_spline *spline)
{
    const size_t points = (size_t)series->count + 1;
    const size_t most = points / LEAST_POINTS + (size_t)2 * PH_MAX_ORDER;
    const size_t band = most * (size_t)(rules->degree + 2);
    double *numbers = ph_alloc(2 * points + 3 * most + 3 * band, sizeof *numbers);
    int *indexes = ph_alloc(most, 2 * sizeof *indexes);
    *spline = (ph_spline){0};
    bool ok = numbers && indexes;
    if (ok) {
        double *by_piece = numbers + 2 * points;
        search s = {.series = series,
                    .rules = rules,
                    .wide_vectors = ph_cpu_level() != PH_CPU_PLAIN,
                    .breaks = indexes,
                    .next_breaks = indexes + most,
                    .spline = {.knots = by_piece, .coefficients = by_piece + most},
                    .scores = by_piece + 2 * most,
                    .matrix = by_piece + 3 * most,
                    .inverse = by_piece + 3 * most + band,
                    .tops = by_piece + 3 * most + 2 * band,
                    .error_sums = numbers,
                    .weight_sums = numbers + points};
        run(&s);
        ok = ph_spline_on_breaks(spline, s.spline.degree, by_piece + s.spline.degree, s.pieces);
        for (int64_t i = 0; i < spline->count; i++) {
            const double value = s.spline.coefficients[i];
            spline->coefficients[i] = rules->never_negative && !(value > 0) ? 0 : value;
        }
    }
    ph_free(numbers);
    ph_free(indexes);
    return ok;
}
