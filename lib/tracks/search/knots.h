/* Splines whose knots suit their data, and splines cut from others. Functions that return bool
 * fail only for want of memory. */
#ifndef PH_TRACKS_SEARCH_KNOTS_H
#define PH_TRACKS_SEARCH_KNOTS_H

#include "spline/spline.h"

/* At least two values, at `first + i * step`. Each weight is one over a variance, and positive. */
typedef struct {
    int64_t count;
    double first, step;
    const double *values, *weights;
} ph_series;

typedef struct {
    double start, end;        /* the span, which holds every point */
    int least_degree, degree; /* a single piece may have the lower */
    int least_points;         /* in a piece */
    const ph_spline *hint;    /* an earlier fit, to save time, or NULL */
} ph_knot_rules;

/* Halves each piece for as long as it misses its points by more than their variances explain. */
bool ph_fit_with_knots(const ph_series *series, const ph_knot_rules *rules, ph_spline *spline);

/* The same, but never below 0. */
bool ph_fit_amplitude(const ph_series *series, const ph_knot_rules *rules, ph_spline *spline);

/* Part of a spline, plus a constant. It may reach beyond the spline's span. */
typedef struct {
    const ph_spline *spline;
    double from, to, offset;
} ph_cutting;

/* Exactly these, each starting where the last ends. Every knot is repeated, so the result may jump
 * at the joints, and holds more coefficients than it needs. */
bool ph_splice(const ph_cutting *cuttings, int count, ph_spline *spline);
/* How many coefficients a spline would have without repeated knots. */
int64_t ph_spline_freedom(const ph_spline *spline);
/* Widens a range to hold every slope of a spline, which may be empty. */
void ph_spline_widen_slopes(const ph_spline *spline, double *least, double *most);
/* Moves the knots from t to `shift + scale * t`, and multiplies the values by `gain`. */
void ph_spline_rescale(ph_spline *spline, double scale, double shift, double gain);
/* Makes `spline` the one piece with these Bezier coefficients, in `storage`. Never free it. */
void ph_bezier(ph_spline *spline, double storage[3 * PH_MAX_ORDER], int degree, double from,
               double to, const double *coefficients);

#endif
