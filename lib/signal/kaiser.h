/* Kaiser's window, for the design of filters. */
#ifndef PH_SIGNAL_KAISER_H
#define PH_SIGNAL_KAISER_H

#include <math.h>

static inline double ph_bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; k < 40; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

/* `x` is from -1 to 1, and `beta` at most 20. */
static inline double ph_kaiser(double x, double beta)
{
    return ph_bessel_i0(beta * sqrt(1 - x * x)) / ph_bessel_i0(beta);
}

#endif
