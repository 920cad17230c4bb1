#include "spline/spline.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "os/cpu.h"

static size_t stored_numbers(const ph_spline *spline)
{
    return (size_t)((2 * spline->count) + spline->degree + 1);
}

bool ph_spline_allocate(ph_spline *spline, int degree, int64_t count)
{
    *spline = (ph_spline){.degree = degree, .count = count};
    spline->knots = ph_alloc(stored_numbers(spline), sizeof(double));
    if (!spline->knots) {
        *spline = (ph_spline){0};
        return false;
    }
    spline->coefficients = spline->knots + count + degree + 1;
    return true;
}

static void repeat_end_knots(ph_spline *spline)
{
    for (int i = 0; i < spline->degree; i++) {
        spline->knots[i] = ph_spline_start(spline);
        spline->knots[spline->count + 1 + i] = ph_spline_end(spline);
    }
}

bool ph_spline_on_breaks(ph_spline *spline, int degree, const double *breaks, int64_t pieces)
{
    if (!ph_spline_allocate(spline, degree, pieces + degree))
        return false;
    memcpy(spline->knots + degree, breaks, (size_t)(pieces + 1) * sizeof *breaks);
    repeat_end_knots(spline);
    return true;
}

bool ph_spline_uniform(ph_spline *spline, int degree, double start, double end, int64_t pieces)
{
    if (!ph_spline_allocate(spline, degree, pieces + degree))
        return false;
    for (int64_t i = 0; i < pieces; i++)
        spline->knots[degree + i] = start + (end - start) * (double)i / (double)pieces;
    spline->knots[spline->count] = end;
    repeat_end_knots(spline);
    return true;
}

bool ph_spline_copy(const ph_spline *from, ph_spline *spline)
{
    if (!ph_spline_allocate(spline, from->degree, from->count))
        return false;
    memcpy(spline->knots, from->knots, stored_numbers(from) * sizeof(double));
    return true;
}

void ph_spline_free(ph_spline *spline)
{
    ph_free(spline->knots);
    *spline = (ph_spline){0};
}

bool ph_spline_is_valid(const ph_spline *spline)
{
    if (spline->degree < 0 || spline->degree > PH_MAX_DEGREE || spline->count <= spline->degree)
        return false;
    for (size_t i = 0; i < stored_numbers(spline); i++)
        if (!isfinite(spline->knots[i]))
            return false;
    for (int64_t i = 0; i < spline->count + spline->degree; i++)
        if (spline->knots[i] > spline->knots[i + 1])
            return false;
    return ph_spline_start(spline) < ph_spline_end(spline);
}

int64_t ph_spline_piece(const ph_spline *spline, double time)
{
    const double end = ph_spline_end(spline);
    const double within = time > ph_spline_start(spline) ? time : ph_spline_start(spline);
    int64_t low = spline->degree;
    int64_t high = spline->count;
    while (high - low > 1) {
        const int64_t middle = (low + high) / 2;
        if (spline->knots[middle] <= within && spline->knots[middle] < end)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* The B-splines of every lower degree at the origin, against the coefficients of each derivative.
 * Both recurrences divide by the same spans of knots. */
PH_INLINE void piece_powers(const double *knots, const double *coefficients, int degree,
                            double origin, double powers[PH_MAX_ORDER])
{
    double inverses[PH_MAX_ORDER][PH_MAX_ORDER];
    double bases[PH_MAX_ORDER][PH_MAX_ORDER];
    double local[PH_MAX_ORDER] = {0};
    bases[0][0] = 1;
    for (int d = 1; d <= degree; d++) {
        bases[d][0] = 0;
        for (int i = 0; i < d; i++) {
            inverses[d][i] = 1 / (knots[i + 1] - knots[i + 1 - d]);
            const double rising = bases[d - 1][i] * (origin - knots[i + 1 - d]) * inverses[d][i];
            bases[d][i] += bases[d - 1][i] - rising;
            bases[d][i + 1] = rising;
        }
    }
    for (int i = 0; i <= degree; i++)
        local[i] = coefficients[i];
    for (int k = 0; k < PH_MAX_ORDER; k++) {
        const int d = degree - k;
        /* From the first coefficient, so that a large phase keeps its digits. */
        powers[k] = d < 0 ? 0 : local[0];
        for (int i = 1; i <= d; i++)
            powers[k] += (local[i] - local[0]) * bases[d][i];
        for (int i = 0; i < d; i++)
            local[i] = (local[i + 1] - local[i]) * inverses[d][i] * (d / (k + 1.0));
    }
}

void ph_spline_powers(const ph_spline *spline, int64_t piece, double origin,
                      double powers[PH_MAX_ORDER])
{
    const double *knots = spline->knots + piece;
    const double *coefficients = spline->coefficients + piece - spline->degree;
    /* The common degrees get loops of their own, unrolled. */
    if (spline->degree == 4)
        piece_powers(knots, coefficients, 4, origin, powers);
    else if (spline->degree == 2)
        piece_powers(knots, coefficients, 2, origin, powers);
    else
        piece_powers(knots, coefficients, spline->degree, origin, powers);
}

double ph_spline_value(const ph_spline *spline, int derivative, double time)
{
    const int64_t piece = ph_spline_piece(spline, time);
    const double *knots = spline->knots + piece;
    const double *from = spline->coefficients + piece - spline->degree;
    double work[PH_MAX_ORDER];
    /* De Boor's recurrence, whose first levels take differences for a derivative. */
    for (int level = spline->degree; level > 0; level--, from = work)
        for (int i = 0; i < level; i++) {
            const double left = knots[i + 1 - level];
            const double slope = (from[i + 1] - from[i]) / (knots[i + 1] - left);
            work[i] = level > spline->degree - derivative ? slope * level
                                                          : from[i] + slope * (time - left);
        }
    return derivative > spline->degree ? 0 : from[0];
}

static void derive_powers(double p[PH_MAX_ORDER], int derivative)
{
    for (int d = 0; d < derivative; d++)
        for (int k = 0; k < PH_MAX_ORDER; k++)
            p[k] = k < PH_MAX_DEGREE ? p[k + 1] * (k + 1) : 0;
}

void ph_spline_sample(const ph_spline *spline, int derivative, double start, double step,
                      int64_t count, double *values)
{
    enum { MOST_RUN = 1 << 30 };
    for (int64_t first = 0; first < count;) {
        const double origin = start + (double)first * step;
        const int64_t piece = ph_spline_piece(spline, origin);
        const double limit = spline->knots[piece + 1];
        const double room =
            limit < ph_spline_end(spline) ? ceil((limit - origin) / step) : INFINITY;
        const int left = count - first < MOST_RUN ? (int)(count - first) : MOST_RUN;
        const int run = room < 1 ? 1 : room < left ? (int)room : left;
        double p[PH_MAX_ORDER];
        ph_spline_powers(spline, piece, origin, p);
        derive_powers(p, derivative);
        for (int i = 0; i < run; i++) {
            const double t = i * step;
            values[first + i] = p[0] + t * (p[1] + t * (p[2] + t * (p[3] + t * (p[4] + t * p[5]))));
        }
        first += run;
    }
}

void ph_spline_evaluate(const ph_spline *spline, int derivative, const double *times, int64_t count,
                        double *values)
{
    for (int64_t i = 0; i < count;) {
        const double origin = times[i];
        const int64_t piece = ph_spline_piece(spline, origin);
        const double end = spline->knots[piece + 1];
        const double limit = end < ph_spline_end(spline) ? end : INFINITY;
        double p[PH_MAX_ORDER];
        ph_spline_powers(spline, piece, origin, p);
        derive_powers(p, derivative);
        do {
            const double t = times[i] - origin;
            values[i] = p[0] + t * (p[1] + t * (p[2] + t * (p[3] + t * (p[4] + t * p[5]))));
        } while (++i < count && times[i] < limit);
    }
}

bool ph_spline_integrate(const ph_spline *from, double scale, ph_spline *integral)
{
    const int order = from->degree + 1;
    if (!ph_spline_allocate(integral, order, from->count + 1))
        return false;
    memcpy(integral->knots + 1, from->knots, (size_t)(from->count + order) * sizeof(double));
    repeat_end_knots(integral);
    for (int64_t i = 0; i < from->count; i++)
        integral->coefficients[i + 1] =
            integral->coefficients[i] +
            scale * from->coefficients[i] * (from->knots[i + order] - from->knots[i]) / order;
    return true;
}

static double secant(const ph_points *points, int64_t i)
{
    return (points->values[i + 1] - points->values[i]) / (points->times[i + 1] - points->times[i]);
}

/* The slope of the parabola through three points, within Hyman's bounds for a monotone cubic. */
static double monotone_slope(const ph_points *points, int64_t i)
{
    if (i == 0 || i == points->count - 1)
        return secant(points, i ? i - 1 : 0);
    const double before = secant(points, i - 1);
    const double after = secant(points, i);
    if ((before > 0) != (after > 0))
        return 0;
    const double *times = points->times + i;
    const double slope =
        before + (after - before) * (times[0] - times[-1]) / (times[1] - times[-1]);
    return copysign(fmin(fabs(slope), 3 * fmin(fabs(before), fabs(after))), slope);
}

bool ph_spline_hermite(const ph_points *points, const double *slopes, ph_spline *spline)
{
    if (!ph_spline_allocate(spline, 3, 2 * points->count))
        return false;
    for (int64_t i = 0; i < points->count; i++) {
        const double time = points->times[i];
        const double slope = slopes ? slopes[i] : monotone_slope(points, i);
        const double before = i ? time - points->times[i - 1] : 0;
        const double after = i + 1 < points->count ? points->times[i + 1] - time : 0;
        spline->knots[2 * i + 2] = spline->knots[2 * i + 3] = time;
        spline->coefficients[2 * i] = points->values[i] - slope * before / 3;
        spline->coefficients[2 * i + 1] = points->values[i] + slope * after / 3;
    }
    repeat_end_knots(spline);
    return true;
}
