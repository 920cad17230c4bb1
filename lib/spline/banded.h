/* Symmetric positive definite systems whose entries lie near the diagonal. */
#ifndef PH_SPLINE_BANDED_H
#define PH_SPLINE_BANDED_H

#include <stdint.h>

/* Entry (i, i + k) is at matrix[i * width + k], for k below `width`. Factors it in place as LDL'.
 * An unknown that the system does not determine comes out as 0. */
void ph_banded_factor(double *matrix, int64_t size, int width);
/* Replaces a right-hand side with its solution. */
void ph_banded_solve(const double *factors, int64_t size, int width, double *values);
/* The entries of the inverse that lie within `width + 1` of the diagonal, laid out as a matrix of
 * that width is. */
void ph_banded_invert(const double *factors, int64_t size, int width, double *inverse);
/* v' M v, where M is such an inverse and v is 0 but for `count` entries from `first`. */
double ph_banded_variance(const double *inverse, int width, int64_t first, int count,
                          const double *v);

#endif
