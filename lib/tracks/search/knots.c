#include "tracks/search/knots.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "spline/banded.h"

enum { DEEPEST = 8, MOMENTS = 2 * PH_MAX_DEGREE + 1 };

/* A piece is halved if the means of n blocks of its errors have a chi-square above this times n,
 * plus 1. Akaike's rule says 2; a needless knot costs less than a missing one. */
static const double misfit_per_block = 1.8;
/* A bad piece spoils its neighbours, so one with less than this share of their misfit waits. */
static const double share_of_neighbour = 0.3;

typedef struct {
    const ph_series *series;
    const ph_knot_rules *rules;
    double level, trend; /* a line that is taken out, since phases grow large */
    int64_t pieces;
    int64_t *breaks, *next_breaks; /* indexes of points */
    double *times, *misfits;       /* by piece */
    double *error_sums, *weight_sums, *fitted;
} search;

static double time_of(const ph_series *series, int64_t point)
{
    return series->first + (double)point * series->step;
}

/* The last point belongs to the last piece. */
static int64_t piece_end(const search *s, int64_t piece)
{
    return s->breaks[piece + 1] + (piece + 1 == s->pieces);
}

/* The B-splines of a piece as polynomials in the share of it that has passed. */
static inline void basis_polynomials(const double *knots, int degree,
                                     double basis[PH_MAX_ORDER][PH_MAX_ORDER])
{
    const double width = knots[1] - knots[0];
    memset(basis, 0, sizeof(double[PH_MAX_ORDER][PH_MAX_ORDER]));
    basis[0][0] = 1;
    for (int d = 1; d <= degree; d++)
        for (int i = d - 1; i >= 0; i--) {
            const double inverse = 1 / (knots[i + 1] - knots[i + 1 - d]);
            const double at_start = (knots[0] - knots[i + 1 - d]) * inverse;
            for (int k = d; k >= 0; k--) {
                const double rising =
                    at_start * basis[i][k] + (k ? width * inverse * basis[i][k - 1] : 0);
                basis[i + 1][k] += rising;
                basis[i][k] -= rising;
            }
        }
}

/* Sums over the points once, as moments, whatever the number of B-splines. */
static inline __attribute__((always_inline)) void
add_piece(const search *s, ph_spline *spline, int degree, int64_t piece, double *matrix)
{
    const ph_series *series = s->series;
    const double *knots = spline->knots + degree + piece;
    const double inverse = 1 / (knots[1] - knots[0]);
    double moments[MOMENTS] = {0};
    double value_moments[PH_MAX_ORDER] = {0};
    for (int64_t i = s->breaks[piece]; i < piece_end(s, piece); i++) {
        const double u = (time_of(series, i) - knots[0]) * inverse;
        const double value = series->values[i] - s->level - s->trend * (double)i;
        double term = series->weights[i];
        for (int k = 0; k <= 2 * degree; k++) {
            moments[k] += term;
            if (k <= degree)
                value_moments[k] += term * value;
            term *= u;
        }
    }
    double basis[PH_MAX_ORDER][PH_MAX_ORDER];
    basis_polynomials(knots, degree, basis);
    for (int i = 0; i <= degree; i++) {
        double against[PH_MAX_ORDER] = {0};
        for (int k = 0; k <= degree; k++) {
            spline->coefficients[piece + i] += basis[i][k] * value_moments[k];
            for (int m = 0; m <= degree; m++)
                against[m] += basis[i][k] * moments[k + m];
        }
        for (int j = i; j <= degree; j++)
            for (int m = 0; m <= degree; m++)
                matrix[(piece + i) * (degree + 1) + j - i] += against[m] * basis[j][m];
    }
}

static void put_line_back(const search *s, ph_spline *spline)
{
    const double slope = s->trend / s->series->step;
    for (int64_t i = 0; i < spline->count; i++) {
        double site = 0;
        for (int k = 1; k <= spline->degree; k++)
            site += spline->knots[i + k] - s->series->first;
        spline->coefficients[i] += s->level + slope * site / spline->degree;
    }
}

static bool fit(const search *s, int degree, ph_spline *spline)
{
    for (int64_t piece = 1; piece < s->pieces; piece++)
        s->times[piece] = time_of(s->series, s->breaks[piece]);
    s->times[0] = s->rules->start;
    s->times[s->pieces] = s->rules->end;
    ph_spline_free(spline);
    double *matrix = ph_alloc((size_t)(s->pieces + degree) * (size_t)(degree + 1), sizeof *matrix);
    const bool ok = matrix && ph_spline_on_breaks(spline, degree, s->times, s->pieces);
    for (int64_t piece = 0; ok && piece < s->pieces; piece++) {
        /* The common degrees get loops of their own, unrolled. */
        if (degree == 4)
            add_piece(s, spline, 4, piece, matrix);
        else if (degree == 2)
            add_piece(s, spline, 2, piece, matrix);
        else
            add_piece(s, spline, degree, piece, matrix);
    }
    if (ok) {
        ph_banded_factor(matrix, spline->count, degree + 1);
        ph_banded_solve(matrix, spline->count, degree + 1, spline->coefficients);
        put_line_back(s, spline);
    }
    ph_free(matrix);
    return ok;
}

/* The most by which the errors' means, in blocks of any size, pass what noise would give. */
static double misfit(const search *s, int64_t from, int64_t to)
{
    const int least_block = (s->rules->least_points + 1) / 2;
    double worst = 0;
    for (int depth = 2; depth <= DEEPEST && (to - from) >> depth >= least_block; depth++) {
        const int64_t blocks = INT64_C(1) << depth;
        double chi_square = 0;
        for (int64_t block = 0, a = from; block < blocks; block++) {
            const int64_t b = from + (((to - from) * (block + 1)) >> depth);
            const double sum = s->error_sums[b] - s->error_sums[a];
            const double weight = s->weight_sums[b] - s->weight_sums[a];
            chi_square += weight > 0 ? sum * sum / weight : 0;
            a = b;
        }
        const double excess = chi_square - misfit_per_block * (double)blocks - 1;
        worst = excess > worst ? excess : worst;
    }
    return worst;
}

/* The pieces at the ends are longer, since nothing beyond steadies them: a high degree on a few
 * points would end in a hook. */
static int least_at_an_end(const ph_knot_rules *rules)
{
    const int steady = rules->degree > 3 ? 2 * rules->degree : 0;
    return 2 * rules->least_points > steady ? 2 * rules->least_points : steady;
}

static bool can_halve(const search *s, int64_t piece)
{
    const bool at_an_end = piece == 0 || piece + 1 == s->pieces;
    const int64_t least = at_an_end ? least_at_an_end(s->rules) : s->rules->least_points;
    return s->breaks[piece + 1] - s->breaks[piece] >= 2 * least;
}

static void measure(const search *s, const ph_spline *spline)
{
    const ph_series *series = s->series;
    ph_spline_sample(spline, 0, series->first, series->step, series->count, s->fitted);
    for (int64_t i = 0; i < series->count; i++)
        s->error_sums[i + 1] =
            s->error_sums[i] + series->weights[i] * (series->values[i] - s->fitted[i]);
    for (int64_t piece = 0; piece < s->pieces; piece++)
        s->misfits[piece] = s->pieces == 1 || can_halve(s, piece)
                                ? misfit(s, s->breaks[piece], piece_end(s, piece))
                                : 0;
    s->misfits[s->pieces] = 0;
}

/* Says whether it halved any. */
static bool halve_misfits(search *s)
{
    int64_t count = 0;
    for (int64_t piece = 0; piece < s->pieces; piece++) {
        const double before = piece ? s->misfits[piece - 1] : 0;
        const double after = s->misfits[piece + 1];
        s->next_breaks[count++] = s->breaks[piece];
        if (s->misfits[piece] > share_of_neighbour * (before > after ? before : after) &&
            can_halve(s, piece))
            s->next_breaks[count++] = (s->breaks[piece] + s->breaks[piece + 1]) / 2;
    }
    if (count == s->pieces)
        return false;
    s->next_breaks[count] = s->series->count - 1;
    s->pieces = count;
    memcpy(s->breaks, s->next_breaks, (size_t)(count + 1) * sizeof *s->breaks);
    return true;
}

/* Every second knot of the hint, so that those no longer needed can go. */
static void start_breaks(search *s)
{
    const ph_spline *hint = s->rules->hint;
    const int64_t last = s->series->count - 1;
    const int64_t least = INT64_C(2) * s->rules->least_points;
    const double margin = least_at_an_end(s->rules);
    bool taken = true;
    s->pieces = 1;
    for (int64_t i = hint ? hint->degree + 1 : 0; hint && i < hint->count; i++) {
        if (hint->knots[i] == hint->knots[i - 1])
            continue;
        const double point = floor((hint->knots[i] - s->series->first) / s->series->step + 0.5);
        taken = !taken && point >= (double)(s->breaks[s->pieces - 1] + least) && point >= margin &&
                point <= (double)last - margin;
        if (taken)
            s->breaks[s->pieces++] = (int64_t)point;
    }
    s->breaks[s->pieces] = last;
}

static bool run(search *s, ph_spline *spline)
{
    const ph_series *series = s->series;
    for (int64_t i = 0; i < series->count; i++)
        s->weight_sums[i + 1] = s->weight_sums[i] + series->weights[i];
    start_breaks(s);
    const int64_t affordable = series->count < 4 ? 1 : series->count < 12 ? 2 : series->count / 4;
    const int most = affordable < s->rules->degree ? (int)affordable : s->rules->degree;
    int degree = s->pieces > 1 || most < s->rules->least_degree ? most : s->rules->least_degree;
    for (;;) {
        if (!fit(s, degree, spline))
            return false;
        measure(s, spline);
        if (degree < most && s->misfits[0] > 0)
            degree = most;
        else if (!halve_misfits(s))
            return true;
    }
}

bool ph_fit_with_knots(const ph_series *series, const ph_knot_rules *rules, ph_spline *spline)
{
    const size_t size = (size_t)series->count + 1;
    double *numbers = ph_alloc(size, 5 * sizeof *numbers);
    int64_t *indexes = ph_alloc(size, 2 * sizeof *indexes);
    *spline = (ph_spline){0};
    bool ok = numbers && indexes;
    if (ok) {
        const double rise = series->values[series->count - 1] - series->values[0];
        search s = {.series = series,
                    .rules = rules,
                    .level = series->values[0],
                    .trend = rise / (double)(series->count - 1),
                    .breaks = indexes,
                    .next_breaks = indexes + size,
                    .times = numbers,
                    .misfits = numbers + size,
                    .error_sums = numbers + 2 * size,
                    .weight_sums = numbers + 3 * size,
                    .fitted = numbers + 4 * size};
        ok = run(&s, spline);
    }
    ph_free(numbers);
    ph_free(indexes);
    return ok;
}

bool ph_fit_amplitude(const ph_series *series, const ph_knot_rules *rules, ph_spline *spline)
{
    const bool ok = ph_fit_with_knots(series, rules, spline);
    for (int64_t i = 0; ok && i < spline->count; i++)
        spline->coefficients[i] = spline->coefficients[i] > 0 ? spline->coefficients[i] : 0;
    return ok;
}
