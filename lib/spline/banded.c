#include "spline/banded.h"

/* A pivot this far below the largest diagonal entry is rounding error. */
static const double least_pivot = 1e-14;

static int row_width(int64_t row, int64_t size, int width)
{
    return size - row < width ? (int)(size - row) : width;
}

/* The factors hold each pivot's reciprocal on the diagonal. */
void ph_banded_factor(double *matrix, int64_t size, int width)
{
    double largest = 0;
    for (int64_t i = 0; i < size; i++)
        largest = matrix[i * width] > largest ? matrix[i * width] : largest;
    for (int64_t i = 0; i < size; i++) {
        double *restrict row = matrix + i * width;
        const int used = row_width(i, size, width);
        const double inverse = row[0] > least_pivot * largest ? 1 / row[0] : 0;
        for (int k = 1; k < used; k++) {
            double *restrict below = matrix + (i + k) * width;
            const double factor = row[k] * inverse;
            for (int m = k; m < used; m++)
                below[m - k] -= factor * row[m];
            row[k] = factor;
        }
        row[0] = inverse;
    }
}

void ph_banded_solve(const double *factors, int64_t size, int width, double *values)
{
    for (int64_t i = 0; i < size; i++) {
        const int used = row_width(i, size, width);
        const double value = values[i];
        for (int k = 1; k < used; k++)
            values[i + k] -= factors[i * width + k] * value;
    }
    for (int64_t i = size - 1; i >= 0; i--) {
        const int used = row_width(i, size, width);
        double value = values[i] * factors[i * width];
        for (int k = 1; k < used; k++)
            value -= factors[i * width + k] * values[i + k];
        values[i] = value;
    }
}

/* Takahashi's recurrence. */
void ph_banded_invert(const double *factors, int64_t size, int width, double *inverse)
{
    const int wide = width + 1;
    for (int64_t i = size - 1; i >= 0; i--) {
        const double *row = factors + i * width;
        const int used = row_width(i, size, width);
        for (int j = row_width(i, size, wide) - 1; j >= 0; j--) {
            double sum = j ? 0 : row[0];
            for (int k = 1; k < used; k++)
                sum -= row[k] *
                       (k < j ? inverse[(i + k) * wide + j - k] : inverse[(i + j) * wide + k - j]);
            inverse[i * wide + j] = sum;
        }
    }
}

double ph_banded_variance(const double *inverse, int width, int64_t first, int count,
                          const double *v)
{
    double sum = 0;
    for (int i = 0; i < count; i++) {
        const double *row = inverse + (first + i) * (width + 1);
        double across = row[0] * v[i];
        for (int j = i + 1; j < count; j++)
            across += 2 * row[j - i] * v[j];
        sum += v[i] * across;
    }
    return sum;
}
