/* Cutting and joining splines. */
#include "tracks/search/knots.h"

#include <string.h>

static double end_of_piece(const ph_cutting *cutting, int64_t piece)
{
    const double end = cutting->spline->knots[piece + 1];
    return end < cutting->to && end < ph_spline_end(cutting->spline) ? end : cutting->to;
}

/* From powers of the time since the start of a piece to its Bezier coefficients. */
static void to_bezier(const double *powers, double width, int degree, double *coefficients)
{
    double scale = 1;
    for (int k = 0; k <= degree; k++) {
        coefficients[k] = powers[k] * scale;
        scale *= k < degree ? width * (k + 1) / (degree - k) : 0;
    }
    for (int level = 1; level <= degree; level++)
        for (int k = degree; k >= level; k--)
            coefficients[k] += coefficients[k - 1];
}

/* Counts the pieces from `first` on, and writes them unless `spline` is NULL. */
static int64_t add_cutting(const ph_cutting *cutting, int64_t first, ph_spline *spline)
{
    for (double from = cutting->from; from < cutting->to; first++) {
        const int64_t piece = ph_spline_piece(cutting->spline, from);
        const double to = end_of_piece(cutting, piece);
        if (spline) {
            const int order = spline->degree + 1;
            double powers[PH_MAX_ORDER];
            ph_spline_powers(cutting->spline, piece, from, powers);
            powers[0] += cutting->offset;
            to_bezier(powers, to - from, spline->degree, spline->coefficients + first * order);
            for (int k = 0; k < order; k++) {
                spline->knots[first * order + k] = from;
                spline->knots[(first + 1) * order + k] = to;
            }
        }
        from = to;
    }
    return first;
}

bool ph_splice(const ph_cutting *cuttings, int count, ph_spline *spline)
{
    int degree = 0;
    int64_t pieces = 0;
    for (int i = 0; i < count; i++) {
        degree = cuttings[i].spline->degree > degree ? cuttings[i].spline->degree : degree;
        pieces = add_cutting(&cuttings[i], pieces, NULL);
    }
    if (!ph_spline_allocate(spline, degree, pieces * (degree + 1)))
        return false;
    pieces = 0;
    for (int i = 0; i < count; i++)
        pieces = add_cutting(&cuttings[i], pieces, spline);
    return true;
}

int64_t ph_spline_freedom(const ph_spline *spline)
{
    int64_t freedom = spline->degree;
    for (int64_t i = spline->degree; i < spline->count; i++)
        freedom += spline->knots[i + 1] > spline->knots[i];
    return freedom;
}

/* A spline's slope lies among its derivative's coefficients. */
void ph_spline_widen_slopes(const ph_spline *spline, double *least, double *most)
{
    for (int64_t i = 0; i + 1 < spline->count; i++) {
        const double width = spline->knots[i + spline->degree + 1] - spline->knots[i + 1];
        if (!(width > 0))
            continue;
        const double slope =
            spline->degree * (spline->coefficients[i + 1] - spline->coefficients[i]) / width;
        *least = slope >= *least ? *least : slope;
        *most = slope <= *most ? *most : slope;
    }
}

void ph_spline_rescale(ph_spline *spline, double scale, double shift, double gain)
{
    for (int64_t i = 0; i <= spline->count + spline->degree; i++)
        spline->knots[i] = shift + scale * spline->knots[i];
    for (int64_t i = 0; i < spline->count; i++)
        spline->coefficients[i] *= gain;
}

void ph_bezier(ph_spline *spline, double storage[3 * PH_MAX_ORDER], int degree, double from,
               double to, const double *coefficients)
{
    const int order = degree + 1;
    *spline = (ph_spline){degree, order, storage, storage + 2 * order};
    for (int k = 0; k < order; k++) {
        storage[k] = from;
        storage[order + k] = to;
    }
    memcpy(spline->coefficients, coefficients, (size_t)order * sizeof *coefficients);
}
