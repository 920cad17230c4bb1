/* Splines whose knots suit their data. */
#ifndef PH_SPLINE_KNOTS_H
#define PH_SPLINE_KNOTS_H

#include "spline/normal.h"

typedef struct {
    double start, end;        /* the span, which holds every point */
    int least_degree, degree; /* a single piece may have any between them */
    double price;             /* the chi-square that a coefficient must explain */
    double shortest;          /* the shortest piece that halving may make */
    ph_stiffness stiffness;
    bool zero_at_start, zero_at_end;
    bool never_negative;
    double kept_before, kept_after; /* for how long from each end the hints stay as they are */
    int hint_count;
    const double *hints; /* the knots to begin with, in increasing order */
} ph_knot_rules;

/* Halves each piece for as long as it misses its points by more than their variances explain, and
 * then removes the knots that explain less than their price. There are at least two points. Fails
 * only for want of memory. */
bool ph_fit_with_knots(const ph_series *series, const ph_knot_rules *rules, ph_spline *spline);

#endif
