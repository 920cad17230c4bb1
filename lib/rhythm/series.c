#include "rhythm/series.h"

#include <math.h>

void ph_running_mean(const float *values, int64_t count, int64_t reach, float *means)
{
    double sum = 0;
    int64_t from = 0, end = 0;
    for (int64_t i = 0; i < count; i++) {
        for (; end < count && end <= i + reach; end++)
            sum += values[end];
        for (; from < i - reach; from++)
            sum -= values[from];
        means[i] = (float)(sum / (double)(end - from));
    }
}

void ph_standardize(float *values, int64_t count, int64_t reach, float least, float *work)
{
    float *means = work, *squares = work + count, *variances = work + 2 * count;
    ph_running_mean(values, count, reach, means);
    for (int64_t i = 0; i < count; i++) {
        values[i] -= means[i];
        squares[i] = values[i] * values[i];
    }
    ph_running_mean(squares, count, reach, variances);
    for (int64_t i = 0; i < count; i++) {
        const float variance = fmaxf(variances[i], 0);
        values[i] *= variance > 0 ? sqrtf(variance) / (variance + least * least) : 0;
    }
}

void ph_scale_to_peak(float *values, int64_t count)
{
    float peak = 0;
    for (int64_t i = 0; i < count; i++)
        peak = fmaxf(peak, fabsf(values[i]));
    for (int64_t i = 0; i < count && peak > 0; i++)
        values[i] /= peak;
}
