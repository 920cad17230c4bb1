#include "tracks/search/kalman.h"

#include <math.h>
#include <stddef.h>

enum { MOST_PARTS = 2 * PH_MOST_FOLLOWED };

/* Of the noise: what each member has of its own, which keeps two at one frequency solvable. */
static const double own_noise = 0.01;

/* Takes in `value`, which is the sum of each member's errors in phase and in quadrature times
 * `shares`, plus noise of this variance. */
static void observe(ph_kalman *f, double *corrections, const double *shares, double value,
                    double variance)
{
    const int size = f->count * PH_STATES;
    double slopes[PH_MOST_FOLLOWED][2];
    double with_value[PH_MOST_STATES] = {0};
    for (ptrdiff_t j = 0; j < f->count; j++) {
        slopes[j][0] = shares[2 * j];
        slopes[j][1] = shares[2 * j + 1] * f->mean[j * PH_STATES + PH_STATE_AMPLITUDE];
        const double *amplitude = f->covariance[j * PH_STATES + PH_STATE_AMPLITUDE];
        const double *phase = f->covariance[j * PH_STATES + PH_STATE_PHASE];
        for (int k = 0; k < size; k++)
            with_value[k] += slopes[j][0] * amplitude[k] + slopes[j][1] * phase[k];
    }
    for (int j = 0; j < f->count; j++) {
        const int amplitude = j * PH_STATES + PH_STATE_AMPLITUDE;
        const int phase = j * PH_STATES + PH_STATE_PHASE;
        variance += slopes[j][0] * with_value[amplitude] + slopes[j][1] * with_value[phase];
        value -= slopes[j][0] * corrections[amplitude] + slopes[j][1] * corrections[phase];
    }
    for (int k = 0; k < size; k++) {
        const double gain = with_value[k] / variance;
        corrections[k] += gain * value;
        for (int m = 0; m < size; m++)
            f->covariance[k][m] -= gain * with_value[m];
    }
}

/* The members see much the same noise, which overlaps as they do. Elimination leaves observations
 * that share none. */
void ph_kalman_correct(ph_kalman *filter, const ph_innovation *innovation)
{
    const ptrdiff_t parts = (ptrdiff_t)2 * filter->count;
    double shares[MOST_PARTS][MOST_PARTS] = {{0}};
    double errors[MOST_PARTS];
    for (ptrdiff_t i = 0; i < parts; i++) {
        errors[i] = innovation->errors[i / 2][i % 2];
        shares[i][i] = 1 + own_noise;
        for (ptrdiff_t j = 0; j < i - i % 2; j++) {
            const double *overlap = innovation->overlaps[i / 2][j / 2];
            shares[i][j] = shares[j][i] = i % 2 == j % 2 ? overlap[0]
                                          : i % 2        ? overlap[1]
                                                         : -overlap[1];
        }
    }
    double corrections[PH_MOST_STATES] = {0};
    for (ptrdiff_t i = 0; i < parts; i++) {
        for (ptrdiff_t below = i + 1; below < parts; below++) {
            const double factor = shares[below][i] / shares[i][i];
            errors[below] -= factor * errors[i];
            for (ptrdiff_t j = i; j < parts; j++)
                shares[below][j] -= factor * shares[i][j];
        }
        observe(filter, corrections, shares[i], errors[i], innovation->variance * shares[i][i]);
    }
    for (int k = 0; k < filter->count * PH_STATES; k++)
        filter->mean[k] += corrections[k];
}

/* The states are `stride` apart. */
static inline void advance(double *x, ptrdiff_t stride)
{
    const double chirp = x[PH_STATE_CHIRP * stride];
    const double bend = x[PH_STATE_BEND * stride];
    x[PH_STATE_PHASE * stride] += x[PH_STATE_FREQUENCY * stride] + chirp / 2 + bend * (1.0 / 6);
    x[PH_STATE_FREQUENCY * stride] += chirp + bend / 2;
    x[PH_STATE_CHIRP * stride] += bend;
    x[PH_STATE_AMPLITUDE * stride] += x[PH_STATE_SWELL * stride];
}

void ph_kalman_predict(ph_kalman *filter, const double *bend_variances,
                       const double *swell_variances)
{
    const ptrdiff_t size = (ptrdiff_t)filter->count * PH_STATES;
    for (ptrdiff_t first = 0; first < size; first += PH_STATES) {
        advance(filter->mean + first, 1);
        for (ptrdiff_t k = 0; k < size; k++)
            advance((double *)filter->covariance + first * PH_MOST_STATES + k, PH_MOST_STATES);
        for (ptrdiff_t k = 0; k < size; k++)
            advance(&filter->covariance[k][first], 1);
    }
    for (int i = 0; i < filter->count; i++) {
        const int first = i * PH_STATES;
        filter->covariance[first + PH_STATE_BEND][first + PH_STATE_BEND] += bend_variances[i];
        filter->covariance[first + PH_STATE_SWELL][first + PH_STATE_SWELL] += swell_variances[i];
    }
}

void ph_kalman_drop(ph_kalman *filter, int member)
{
    const int size = filter->count * PH_STATES;
    const int to = member * PH_STATES;
    const int from = --filter->count * PH_STATES;
    for (int k = 0; k < PH_STATES; k++) {
        filter->mean[to + k] = filter->mean[from + k];
        for (int m = 0; m < size; m++)
            filter->covariance[to + k][m] = filter->covariance[from + k][m];
        for (int m = 0; m < size; m++)
            filter->covariance[m][to + k] = filter->covariance[m][from + k];
    }
}
