/* The normal equations of a spline fitted to weighted values by least squares. */
#ifndef PH_SPLINE_NORMAL_H
#define PH_SPLINE_NORMAL_H

#include "spline/spline.h"

/* Values at increasing times. Each weight is one over a variance, and positive. */
typedef struct {
    int count;
    const double *times, *values, *weights;
} ph_series;

/* The weights of the integrals of the squared second and third derivatives. */
typedef struct {
    double second, third;
} ph_stiffness;

/* The B-splines of one piece, as polynomials in the share of it that has passed. */
typedef struct {
    double start, width;
    double powers[PH_MAX_ORDER][PH_MAX_ORDER]; /* [B-spline][power] */
} ph_basis;

void ph_piece_basis(const ph_spline *spline, int64_t piece, ph_basis *basis);
/* The value of each B-spline at a time, or with `slope` its first derivative. */
void ph_basis_at(const ph_basis *basis, int degree, bool slope, double time,
                 double values[PH_MAX_ORDER]);

/* For a spline with no repeated inner knot. Sets the banded `matrix`, of width `degree + 1`, and
 * the right-hand side. `tops`, unless NULL, gets for each piece the `degree + 1` weights that turn
 * its coefficients into its highest power. `wide_vectors` needs more than PH_CPU_PLAIN. */
void ph_normal_equations(const ph_spline *spline, const ph_series *series, ph_stiffness stiffness,
                         bool wide_vectors, double *matrix, double *right, double *tops);
/* The two integrals that a stiffness weights. */
ph_stiffness ph_spline_roughness(const ph_spline *spline);

#endif
