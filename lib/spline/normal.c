#include "spline/normal.h"

#include <math.h>
#include <string.h>

#include "os/cpu.h"

/* Pieces that follow each other are worked on together, one in each lane. */
enum { LANES = 4 };
typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

/* As a ph_basis. */
typedef struct {
    lanes start, width, powers[PH_MAX_ORDER][PH_MAX_ORDER];
} bases;

/* Lanes beyond the last piece repeat it. */
PH_INLINE void make_bases(const ph_spline *spline, int degree, int64_t piece, bases *b)
{
    lanes around[2 * PH_MAX_DEGREE] = {0}, *knots = around + PH_MAX_DEGREE - 1;
    const double *at[LANES];
    for (int lane = 0; lane < LANES; lane++)
        at[lane] =
            spline->knots + (piece + lane < spline->count ? piece + lane : spline->count - 1);
    for (int i = degree ? 1 - degree : 0; i <= degree || i == 1; i++) {
        const lanes knot = {at[0][i], at[1][i], at[2][i], at[3][i]};
        knots[i] = knot;
    }
    b->start = knots[0];
    b->width = knots[1] - knots[0];
    for (int i = 0; i <= degree; i++)
        for (int k = 0; k <= degree; k++)
            b->powers[i][k] = (lanes){0} + (i + k == 0);
    for (int d = 1; d <= degree; d++)
        for (int i = d - 1; i >= 0; i--) {
            const lanes inverse = 1 / (knots[i + 1] - knots[i + 1 - d]);
            const lanes at_start = (knots[0] - knots[i + 1 - d]) * inverse;
            const lanes rise = b->width * inverse;
            for (int k = d; k >= 0; k--) {
                lanes rising = at_start * b->powers[i][k];
                if (k)
                    rising += rise * b->powers[i][k - 1];
                b->powers[i + 1][k] += rising;
                b->powers[i][k] -= rising;
            }
        }
}

void ph_piece_basis(const ph_spline *spline, int64_t piece, ph_basis *basis)
{
    bases b;
    make_bases(spline, spline->degree, piece, &b);
    basis->start = b.start[0];
    basis->width = b.width[0];
    for (int i = 0; i <= spline->degree; i++)
        for (int k = 0; k <= spline->degree; k++)
            basis->powers[i][k] = b.powers[i][k][0];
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

/* What the powers k and m of a piece of width 1, add to each integral. */
PH_INLINE ph_stiffness roughness_of_powers(int k, int m)
{
    const double both = k * (k - 1) * m * (m - 1);
    return (ph_stiffness){k > 1 && m > 1 ? both / (k + m - 3) : 0,
                          k > 2 && m > 2 ? both * (k - 2) * (m - 2) / (k + m - 5) : 0};
}

/* The sums over a piece's points of each power of their places, times their weights, and times
 * their values too. They serve all its B-splines. */
typedef struct {
    double of_weights[3 * LANES][LANES], of_values[2 * LANES][LANES]; /* [power][piece] */
} moments;

/* Takes the points from `*next` on that lie before `end`. */
PH_INLINE void sum_points(const ph_series *series, int degree, double start, double end,
                          double inverse, int *next, int lane, moments *sums)
{
    const double *times = series->times, *values = series->values, *weights = series->weights;
    lanes low = {0}, middle = {0}, high = {0}, low_values = {0}, middle_values = {0};
    int i = *next;
    for (const int count = series->count; i < count && times[i] < end; i++) {
        const double u = (times[i] - start) * inverse, square = u * u;
        const lanes terms = weights[i] * (lanes){1, u, square, square * u};
        const lanes further = terms * (square * square);
        low += terms;
        middle += further;
        low_values += terms * values[i];
        if (degree >= LANES) {
            high += further * (square * square);
            middle_values += further * values[i];
        }
    }
    *next = i;
    for (int k = 0; k < LANES; k++) {
        sums->of_weights[k][lane] = low[k];
        sums->of_weights[LANES + k][lane] = middle[k];
        sums->of_weights[2 * LANES + k][lane] = high[k];
        sums->of_values[k][lane] = low_values[k];
        sums->of_values[LANES + k][lane] = middle_values[k];
    }
}

PH_INLINE void add_pieces(const bases *b, const moments *sums, int degree, int count,
                          ph_stiffness stiffness, double *matrix, double *right)
{
    const lanes inverse = 1 / b->width, cube = inverse * inverse * inverse;
    const lanes second = stiffness.second * cube,
                third = stiffness.third * cube * inverse * inverse;
    lanes gram[PH_MAX_ORDER][PH_MAX_ORDER], values[PH_MAX_ORDER];
    for (int k = 0; k <= degree; k++) {
        memcpy(&values[k], sums->of_values[k], sizeof(lanes));
        for (int m = 0; m <= degree; m++) {
            const ph_stiffness own = roughness_of_powers(k, m);
            memcpy(&gram[k][m], sums->of_weights[k + m], sizeof(lanes));
            if (k > 1 && m > 1)
                gram[k][m] += second * own.second + third * own.third;
        }
    }
    for (int i = 0; i <= degree; i++) {
        lanes against[PH_MAX_ORDER] = {0}, value = {0};
        for (int k = 0; k <= degree; k++) {
            value += b->powers[i][k] * values[k];
            for (int m = 0; m <= degree; m++)
                against[m] += b->powers[i][k] * gram[k][m];
        }
        for (int lane = 0; lane < count; lane++)
            right[lane + i] += value[lane];
        for (int j = i; j <= degree; j++) {
            lanes sum = {0};
            for (int m = 0; m <= degree; m++)
                sum += against[m] * b->powers[j][m];
            for (int lane = 0; lane < count; lane++)
                matrix[(lane + i) * (degree + 1) + j - i] += sum[lane];
        }
    }
}

PH_INLINE void add_all(const ph_spline *spline, int degree, const ph_series *series,
                       ph_stiffness stiffness, double *matrix, double *right, double *tops)
{
    const int64_t pieces = spline->count - degree;
    int next = 0;
    for (int64_t piece = 0; piece < pieces; piece += LANES) {
        const int count = pieces - piece < LANES ? (int)(pieces - piece) : LANES;
        bases b;
        make_bases(spline, degree, degree + piece, &b);
        const lanes inverse = 1 / b.width;
        const double *ends = spline->knots + degree + piece + 1;
        moments sums;
        for (int lane = 0; lane < LANES; lane++)
            sum_points(series, degree, b.start[lane],
                       piece + lane + 1 < pieces ? ends[lane] : INFINITY, inverse[lane], &next,
                       lane, &sums);
        add_pieces(&b, &sums, degree, count, stiffness, matrix + piece * (degree + 1),
                   right + piece);
        for (int i = 0; tops && i <= degree; i++) {
            lanes top = b.powers[i][degree];
            for (int k = 0; k < degree; k++)
                top *= inverse;
            for (int lane = 0; lane < count; lane++)
                tops[(piece + lane) * (degree + 1) + i] = top[lane];
        }
    }
}

/* The common degrees get loops of their own, unrolled. */
PH_INLINE void add_by_degree(const ph_spline *spline, const ph_series *series,
                             ph_stiffness stiffness, double *matrix, double *right, double *tops)
{
    if (spline->degree == 4)
        add_all(spline, 4, series, stiffness, matrix, right, tops);
    else if (spline->degree == 2)
        add_all(spline, 2, series, stiffness, matrix, right, tops);
    else
        add_all(spline, spline->degree, series, stiffness, matrix, right, tops);
}

PH_TARGET_AVX2 static void add_wide(const ph_spline *spline, const ph_series *series,
                                    ph_stiffness stiffness, double *matrix, double *right,
                                    double *tops)
{
    add_by_degree(spline, series, stiffness, matrix, right, tops);
}

void ph_normal_equations(const ph_spline *spline, const ph_series *series, ph_stiffness stiffness,
                         bool wide_vectors, double *matrix, double *right, double *tops)
{
    memset(matrix, 0, (size_t)(spline->count * (spline->degree + 1)) * sizeof *matrix);
    memset(right, 0, (size_t)spline->count * sizeof *right);
    if (wide_vectors)
        add_wide(spline, series, stiffness, matrix, right, tops);
    else
        add_by_degree(spline, series, stiffness, matrix, right, tops);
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
        double scale = 1;
        for (int k = 3; k < PH_MAX_ORDER; k++) {
            scale *= width;
            powers[k] *= scale;
        }
        const double inverse = 1 / width;
        for (int k = 2; k < PH_MAX_ORDER; k++)
            for (int m = 2; m < PH_MAX_ORDER; m++) {
                sums.second += powers[k] * powers[m] * roughness_of_powers(k, m).second * width;
                sums.third += powers[k] * powers[m] * roughness_of_powers(k, m).third * inverse;
            }
    }
    return sums;
}
