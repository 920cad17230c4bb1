#include "tracks/fit/prediction.h"

#include <string.h>

#include "base/memory.h"

enum { ORDER = 24 };

/* Of the power: an error this small is rounding, and a longer filter would only amplify it. */
static const double least_error = 1e-12;

/* Burg's method, whose filter is always stable. Both errors start as the samples. */
static void find_filter(double *forward, double *backward, int64_t count, double filter[ORDER + 1])
{
    double first_power = 0;
    filter[0] = 1;
    for (int order = 1; order <= ORDER && order < count / 3; order++) {
        const int64_t terms = count - order;
        double product = 0;
        double power = 0;
        for (int64_t i = 0; i < terms; i++) {
            product += forward[i + order] * backward[i];
            power += forward[i + order] * forward[i + order] + backward[i] * backward[i];
        }
        first_power = order == 1 ? power : first_power;
        if (!(power > least_error * first_power))
            return;
        const double reflection = -2 * product / power;
        for (int64_t i = 0; i < terms; i++) {
            const double ahead = forward[i + order];
            forward[i + order] += reflection * backward[i];
            backward[i] += reflection * ahead;
        }
        double before[ORDER + 1];
        memcpy(before, filter, sizeof before);
        for (int k = 1; k <= order; k++)
            filter[k] += reflection * before[order - k];
    }
}

bool ph_predict(float *next, int64_t step, int64_t known, int64_t count)
{
    double *errors = ph_alloc((size_t)known, 2 * sizeof *errors);
    double *values = ph_alloc((size_t)count + ORDER, sizeof *values);
    if (errors && values) {
        for (int64_t i = 0; i < known; i++)
            errors[i] = errors[known + i] = next[(i - known) * step];
        for (int64_t i = 1; i <= ORDER && i <= known; i++)
            values[ORDER - i] = next[-i * step];
        double filter[ORDER + 1] = {0};
        find_filter(errors, errors + known, known, filter);
        for (int64_t i = 0; i < count; i++) {
            double sum = 0;
            for (int k = ORDER; k > 0; k--)
                sum -= filter[k] * values[ORDER + i - k];
            values[ORDER + i] = sum;
            next[i * step] = (float)sum;
        }
    }
    const bool ok = errors && values;
    ph_free(errors);
    ph_free(values);
    return ok;
}
