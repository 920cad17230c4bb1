/* B-splines on arbitrary knots. Functions that return bool fail only for want of memory. */
#ifndef PH_SPLINE_SPLINE_H
#define PH_SPLINE_SPLINE_H

#include <stdbool.h>
#include <stdint.h>

enum { PH_MAX_DEGREE = 5, PH_MAX_ORDER = PH_MAX_DEGREE + 1 };

/* As scipy's BSpline: `count + degree + 1` knots that never decrease, with `count > degree`. It
 * spans knots[degree] to knots[count], which differ, and the end pieces carry on beyond that.
 * A zeroed struct is empty, and may be freed. */
typedef struct {
    int32_t degree;
    int64_t count;
    double *knots; /* owns the coefficients too */
    double *coefficients;
} ph_spline;

/* Values at increasing times. */
typedef struct {
    int64_t count;
    const double *times, *values;
} ph_points;

/* These make a spline of zeros. The first leaves the knots for the caller to fill. */
bool ph_spline_allocate(ph_spline *spline, int degree, int64_t count);
bool ph_spline_on_breaks(ph_spline *spline, int degree, const double *breaks, int64_t pieces);
bool ph_spline_uniform(ph_spline *spline, int degree, double start, double end, int64_t pieces);

bool ph_spline_copy(const ph_spline *from, ph_spline *spline);
void ph_spline_free(ph_spline *spline);
/* Whether it is finite and is as the struct's comment says: the check for one from a file. */
bool ph_spline_is_valid(const ph_spline *spline);

static inline double ph_spline_start(const ph_spline *spline)
{
    return spline->knots[spline->degree];
}

static inline double ph_spline_end(const ph_spline *spline)
{
    return spline->knots[spline->count];
}

/* The piece p, from knots[p] to knots[p + 1], that holds `time`, or the nearest. Never empty. */
int64_t ph_spline_piece(const ph_spline *spline, double time);
/* A piece as the sum of powers[k] * (t - origin)^k. Powers above the degree are 0. */
void ph_spline_powers(const ph_spline *spline, int64_t piece, double origin,
                      double powers[PH_MAX_ORDER]);
/* `derivative` 0 is the value itself. */
double ph_spline_value(const ph_spline *spline, int derivative, double time);
/* The same at `start + i * step`, with `step > 0`, at a few operations a value. */
void ph_spline_sample(const ph_spline *spline, int derivative, double start, double step,
                      int64_t count, double *values);
/* The values at increasing times, as quickly. */
void ph_spline_evaluate(const ph_spline *spline, int derivative, const double *times, int64_t count,
                        double *values);

/* `scale` times the integral from the start, one degree higher. The end knots must be repeated. */
bool ph_spline_integrate(const ph_spline *from, double scale, ph_spline *integral);
/* The cubic through at least two points with these slopes. NULL slopes are chosen so that it
 * never overshoots. */
bool ph_spline_hermite(const ph_points *points, const double *slopes, ph_spline *spline);

#endif
