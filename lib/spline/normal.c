#include "spline/normal.h"

#include <string.h>

#include "os/cpu.h"

enum { MOMENTS = 2 * PH_MAX_DEGREE + 1 };

PH_INLINE void make_basis(const double *knots, int degree, ph_basis *basis)
{
    *basis = (ph_basis){knots[0], knots[1] - knots[0], {{1}}};
    for (int d = 1; d <= degree; d++)
        for (int i = d - 1; i >= 0; i--) {
            const double inverse = 1 / (knots[i + 1] - knots[i + 1 - d]);
            const double at_start = (knots[0] - knots[i + 1 - d]) * inverse;
            const double rise = basis->width * inverse;
            for (int k = d; k >= 0; k--) {
                const double rising =
                    at_start * basis->powers[i][k] + (k ? rise * basis->powers[i][k - 1] : 0);
                basis->powers[i + 1][k] += rising;
                basis->powers[i][k] -= rising;
            }
        }
}

void ph_piece_basis(const ph_spline *spline, int64_t piece, ph_basis *basis)
{
    make_basis(spline->knots + piece, spline->degree, basis);
}

void ph_basis_at(const ph_basis *basis, int degree, bool slope, double time,
                 double values[PH_MAX_ORDER])
{
    const double u = (time - basis->start) / basis->width;
    for (int i = 0; i <= degree; i++) {
        double sum = 0;
        for (int k = degree; k >= slope; k--)
            sum = sum * u + basis->powers[i][k] * (slope ? k : 1);
        values[i] = slope ? sum / basis->width : sum;
    }
}

/* What the powers k and m of a piece, both at least 2, add to its roughness. `scaled` is the
 * stiffness for a piece of width 1. */
PH_INLINE double roughness_of_powers(ph_stiffness scaled, int k, int m)
{
    const double both = k * (k - 1) * m * (m - 1);
    return scaled.second * (both / (k + m - 3)) +
           (k > 2 && m > 2 ? scaled.third * (both * (k - 2) * (m - 2) / (k + m - 5)) : 0);
}

PH_INLINE ph_stiffness for_width(ph_stiffness stiffness, double width)
{
    const double inverse = 1 / width;
    const double cube = inverse * inverse * inverse;
    return (ph_stiffness){stiffness.second * cube, stiffness.third * cube * inverse * inverse};
}

/* Sums over the points once, as moments, whatever the number of B-splines. */
PH_INLINE void add_piece(const ph_basis *basis, int degree, const ph_series *points,
                         ph_stiffness stiffness, double *matrix, double *right)
{
    const double inverse = 1 / basis->width;
    double moments[MOMENTS] = {0};
    double value_moments[PH_MAX_ORDER] = {0};
    for (int i = 0; i < points->count; i++) {
        const double u = (points->times[i] - basis->start) * inverse;
        double term = points->weights[i];
        for (int k = 0; k <= 2 * degree; k++) {
            moments[k] += term;
            if (k <= degree)
                value_moments[k] += term * points->values[i];
            term *= u;
        }
    }
    const ph_stiffness scaled = for_width(stiffness, basis->width);
    double gram[PH_MAX_ORDER][PH_MAX_ORDER];
    for (int k = 0; k <= degree; k++)
        for (int m = 0; m <= degree; m++)
            gram[k][m] = moments[k + m] + (k > 1 && m > 1 ? roughness_of_powers(scaled, k, m) : 0);
    for (int i = 0; i <= degree; i++) {
        double against[PH_MAX_ORDER] = {0};
        for (int k = 0; k <= degree; k++) {
            right[i] += basis->powers[i][k] * value_moments[k];
            for (int m = 0; m <= degree; m++)
                against[m] += basis->powers[i][k] * gram[k][m];
        }
        for (int j = i; j <= degree; j++) {
            double sum = 0;
            for (int m = 0; m <= degree; m++)
                sum += against[m] * basis->powers[j][m];
            matrix[i * (degree + 1) + j - i] += sum;
        }
    }
}

PH_INLINE void add_pieces(const ph_spline *spline, int degree, const ph_series *series,
                          ph_stiffness stiffness, double *matrix, double *right, double *tops)
{
    const int64_t pieces = spline->count - degree;
    int end = 0;
    for (int64_t piece = 0; piece < pieces; piece++) {
        const double *knots = spline->knots + degree + piece;
        const int first = end;
        while (end < series->count && (piece + 1 == pieces || series->times[end] < knots[1]))
            end++;
        ph_basis basis;
        make_basis(knots, degree, &basis);
        add_piece(&basis, degree,
                  &(ph_series){end - first, series->times + first, series->values + first,
                               series->weights + first},
                  stiffness, matrix + piece * (degree + 1), right + piece);
        double scale = 1;
        for (int k = 0; k < degree; k++)
            scale *= basis.width;
        for (int i = 0; tops && i <= degree; i++)
            tops[piece * (degree + 1) + i] = basis.powers[i][degree] / scale;
    }
}

void ph_normal_equations(const ph_spline *spline, const ph_series *series, ph_stiffness stiffness,
                         double *matrix, double *right, double *tops)
{
    memset(matrix, 0, (size_t)(spline->count * (spline->degree + 1)) * sizeof *matrix);
    memset(right, 0, (size_t)spline->count * sizeof *right);
    /* The common degrees get loops of their own, unrolled. */
    if (spline->degree == 4)
        add_pieces(spline, 4, series, stiffness, matrix, right, tops);
    else if (spline->degree == 2)
        add_pieces(spline, 2, series, stiffness, matrix, right, tops);
    else
        add_pieces(spline, spline->degree, series, stiffness, matrix, right, tops);
}

ph_stiffness ph_spline_roughness(const ph_spline *spline)
{
    ph_stiffness sums = {0, 0};
    for (int64_t piece = spline->degree; piece < spline->count; piece++) {
        const double width = spline->knots[piece + 1] - spline->knots[piece];
        if (!(width > 0))
            continue;
        double powers[PH_MAX_ORDER];
        ph_spline_powers(spline, piece, spline->knots[piece], powers);
        double scale = width;
        for (int k = 2; k < PH_MAX_ORDER; k++) {
            scale *= width;
            powers[k] *= scale;
        }
        const ph_stiffness scaled = for_width((ph_stiffness){1, 1}, width);
        for (int k = 2; k < PH_MAX_ORDER; k++)
            for (int m = 2; m < PH_MAX_ORDER; m++) {
                const double product = powers[k] * powers[m];
                sums.second +=
                    product * roughness_of_powers((ph_stiffness){scaled.second, 0}, k, m);
                sums.third += product * roughness_of_powers((ph_stiffness){0, scaled.third}, k, m);
            }
    }
    return sums;
}
