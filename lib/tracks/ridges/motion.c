#include "tracks/ridges/motion.h"

#include <math.h>

/* The variance that curvature gains in a frame: a steady tone, a slow glide, a fast one, vibrato.
 */
static const double agilities[PH_AGILITIES] = {1e-9, 1e-7, 5e-6, 2e-4};
/* Errors of neighbouring points are alike, so each counts for this share of an independent one. */
static const double independence = 0.3;
/* A line's bend at its end dies away over so many frames. */
static const double end_frames = 2.5;
enum { AMPLITUDE_FRAMES = 24 };

static void predict(ph_motion_state *state, double t, double agility)
{
    double *x = state->mean;
    double(*p)[3] = state->covariance;
    x[0] += t * (x[1] + t * x[2] / 2);
    x[1] += t * x[2];
    for (int j = 0; j < 3; j++) {
        p[0][j] += t * (p[1][j] + t * p[2][j] / 2);
        p[1][j] += t * p[2][j];
    }
    const double q = agility * fabs(t);
    const double gained[3][3] = {{t * t * t * t / 20, t * t * t / 8, t * t / 6},
                                 {t * t * t / 8, t * t / 3, t / 2},
                                 {t * t / 6, t / 2, 1}};
    for (int i = 0; i < 3; i++) {
        p[i][0] += t * (p[i][1] + t * p[i][2] / 2) + q * gained[i][0];
        p[i][1] += t * p[i][2] + q * gained[i][1];
        p[i][2] += q * gained[i][2];
    }
}

/* Returns the squared error over its variance, and multiplies `widening` by that variance. */
static double observe(ph_motion_state *state, double row, double variance, double *widening)
{
    const double with_row[3] = {state->covariance[0][0], state->covariance[0][1],
                                state->covariance[0][2]};
    const double inverse = 1 / (with_row[0] + variance);
    const double error = row - state->mean[0];
    for (int i = 0; i < 3; i++) {
        state->mean[i] += with_row[i] * inverse * error;
        for (int j = 0; j < 3; j++)
            state->covariance[i][j] -= with_row[i] * with_row[j] * inverse;
    }
    *widening *= 1 + with_row[0] / variance;
    return error * error * inverse;
}

static const ph_ridge_point *point_inside(const ph_line *line, int direction, int64_t depth)
{
    return &line->points[direction > 0 ? line->count - 1 - depth : depth];
}

static double filter(const ph_line *line, int direction, int count, const double *variances,
                     double agility, ph_motion_state *state)
{
    const ph_ridge_point *first = point_inside(line, direction, count - 1);
    const double curvature_variance = fmin(100 * agility, 4e-3);
    *state = (ph_motion_state){{first->row, first->slope, 0},
                               {{25, 0, 0}, {0, 0.25, 0}, {0, 0, curvature_variance}}};
    double errors = 0;
    double widening = 1;
    for (int depth = count - 1; depth >= 0; depth--) {
        const ph_ridge_point *point = point_inside(line, direction, depth);
        errors += observe(state, point->row, variances[depth], &widening);
        if (depth)
            predict(state, direction, agility);
    }
    return (errors + log(widening)) / 2;
}

void ph_line_heading(const ph_line *line, int direction, double bend, ph_heading *heading)
{
    const int count = line->count < PH_HEADING_FRAMES ? (int)line->count : PH_HEADING_FRAMES;
    double variances[PH_HEADING_FRAMES] = {0};

    double sum = 0;
    const double fading = exp(-1 / end_frames);
    for (int depth = 0; depth < count; depth++) {
        const ph_ridge_point *point = point_inside(line, direction, depth);
        variances[depth] = (point->spread * point->spread + bend) / independence;
        bend *= fading;
        sum += depth < AMPLITUDE_FRAMES ? point->amplitude : 0;
    }
    heading->amplitude = sum / fmin(count, AMPLITUDE_FRAMES);
    int best = 0;
    for (int k = 0; k < PH_AGILITIES; k++) {
        heading->misfits[k] =
            filter(line, direction, count, variances, agilities[k], &heading->states[k]);
        best = heading->misfits[k] < heading->misfits[best] ? k : best;
    }
    const double least = heading->misfits[best];
    for (int k = 0; k < PH_AGILITIES; k++)
        heading->misfits[k] -= least;
    heading->row = heading->states[best].mean[0];
    heading->slope = heading->states[best].mean[1];
}

/* Gaussian elimination gives the determinant and the Mahalanobis distance together. */
static double gaussian_surprise(const ph_motion_state *a, const ph_motion_state *b)
{
    double s[3][3];
    double error[3];
    for (int i = 0; i < 3; i++) {
        error[i] = a->mean[i] - b->mean[i];
        for (int j = 0; j < 3; j++)
            s[i][j] = a->covariance[i][j] + b->covariance[i][j];
    }
    double determinant = 1;
    double distance = 0;
    for (int i = 0; i < 3; i++) {
        determinant *= s[i][i];
        distance += error[i] * error[i] / s[i][i];
        for (int j = i + 1; j < 3; j++) {
            const double factor = s[j][i] / s[i][i];
            error[j] -= factor * error[i];
            for (int k = i + 1; k < 3; k++)
                s[j][k] -= factor * s[i][k];
        }
    }
    return determinant > 0 ? (distance + log(determinant)) / 2 : INFINITY;
}

double ph_heading_surprise(const ph_heading *from, const ph_heading *to, double frames)
{
    double least = INFINITY;
    for (int k = 0; k < PH_AGILITIES; k++) {
        ph_motion_state state = from->states[k];
        predict(&state, frames, agilities[k]);
        least = fmin(least,
                     from->misfits[k] + to->misfits[k] + gaussian_surprise(&state, &to->states[k]));
    }
    return least;
}
