#include <math.h>
#include <string.h>

#include "os/cpu.h"
#include "suite.h"
#include "tracks/ridges/assignment.h"
#include "tracks/search/kalman.h"
#include "tracks/search/knots.h"
#include "tracks/search/slice.h"

enum { SIDE = 5, BANDS = 4, LENGTH = 300, POINTS = 400 };

static double chance(void)
{
    static uint32_t state = 1;
    state = state * 1664525 + 1013904223;
    return state / 4294967296.0;
}

/* Tries every choice of a column, or of none, for each row. */
static double least_cost(double costs[SIDE][SIDE])
{
    double least = 0;
    for (int code = 0; code < pow(SIDE + 1, SIDE); code++) {
        double sum = 0;
        unsigned used = 0;
        for (int row = 0, rest = code; row < SIDE; row++, rest /= SIDE + 1) {
            const int column = rest % (SIDE + 1);
            if (column < SIDE)
                sum += used & 1U << column ? INFINITY : costs[row][column];
            used |= 1U << column;
        }
        least = fmin(least, sum);
    }
    return least;
}

START_TEST(the_assignment_is_the_cheapest_there_is)
{
    for (int trial = 0; trial < 30; trial++) {
        double costs[SIDE][SIDE];
        ph_pairing pairings[SIDE * SIDE];
        size_t count = 0;
        for (int row = 0; row < SIDE; row++)
            for (int column = 0; column < SIDE; column++) {
                costs[row][column] = chance() < 0.6 ? -chance() : INFINITY;
                if (costs[row][column] < 0)
                    pairings[count++] = (ph_pairing){row, column, costs[row][column]};
            }
        int64_t chosen[SIDE];
        ck_assert(ph_assign(pairings, count, SIDE, chosen));
        double sum = 0;
        for (int row = 0; row < SIDE; row++)
            sum += chosen[row] < 0 ? 0 : costs[row][chosen[row]];
        ck_assert_double_eq_tol(sum, least_cost(costs), 1e-9);
    }
}
END_TEST

static ph_subbands bands_in(float *values, bool wide_vectors)
{
    return (ph_subbands){BANDS, 8, LENGTH, 0, 1, 1, wide_vectors, values};
}

/* A fading glide that passes from the lowest pair of bands to the highest. */
START_TEST(a_track_is_added_to_the_bands_as_the_plain_sum_says)
{
    static float values[BANDS][2][LENGTH];
    const double chirp = 8.0 / LENGTH;
    double storage[2][3 * PH_MAX_ORDER];
    ph_track track = {.end = LENGTH};
    ph_bezier(&track.phase, storage[0], 2, 0, LENGTH, (double[]){0, LENGTH / 2.0, 5.0 * LENGTH});
    ph_bezier(&track.amplitude, storage[1], 1, 0, LENGTH, (double[]){1, 0});
    const ph_subbands bands = bands_in(&values[0][0][0], _i && ph_cpu_level() != PH_CPU_PLAIN);
    memset(values, 0, sizeof values);
    ph_subbands_exchange(&bands, &track, 1, 0, LENGTH, NULL, NULL);
    for (int band = 0; band < BANDS; band++)
        for (int n = 0; n < LENGTH; n++) {
            const double distance = fmin(fabs((1 + chirp * n) / M_PI - band), 1);
            const double size = (1 - (double)n / LENGTH) * cos(M_PI / 2 * distance);
            const double phase = n + chirp * n * n / 2;
            ck_assert_double_eq_tol(values[band][0][n], (band ? 1 : 2) * size * cos(phase), 1e-4);
            ck_assert_double_eq_tol(values[band][1][n], band ? size * sin(phase) : 0, 1e-4);
        }

    ph_slice_band copies[BANDS];
    ph_slice slice = {&bands, copies, 0};
    ph_wave wave;
    ph_slice_load(&slice, 150);
    const double t = slice.time;
    ck_assert(ph_wave_make(&slice, t + chirp * t * t / 2, 1 + chirp * t, &wave));
    ph_slice_subtract(&slice, &wave, 0.25);
    ck_assert_double_eq_tol(creal(ph_slice_hear(&slice, &wave)), 0.75 - t / LENGTH, 0.01);
}
END_TEST

START_TEST(knots_gather_where_the_data_need_them)
{
    double truth[POINTS];
    double values[POINTS];
    double weights[POINTS];
    for (int i = 0; i < POINTS; i++) {
        truth[i] = exp(-pow((i - 300) / 12.0, 2));
        values[i] = truth[i] + 0.03 * (chance() - 0.5);
        weights[i] = 12 / (0.03 * 0.03);
    }
    ph_spline spline;
    ck_assert(ph_fit_with_knots(&(ph_series){POINTS, 0, 1, values, weights},
                                &(ph_knot_rules){0, POINTS - 1, 1, 3, 2, NULL}, &spline));
    for (int i = 0; i < POINTS; i++)
        ck_assert_double_eq_tol(ph_spline_value(&spline, 0, i), truth[i], 0.015);
    ck_assert_int_lt(ph_spline_piece(&spline, 199) - spline.degree,
                     (spline.count - spline.degree) / 3);
    ck_assert_int_le(spline.count, 24);
    ph_spline_free(&spline);
}
END_TEST

/* Both are heard as one sum, and only their beat tells them apart. */
START_TEST(the_filter_parts_two_components_that_beat)
{
    const double frequencies[] = {0.3, 0.4};
    const double amplitudes[] = {1, 0.6};
    ph_belief beliefs[2] = {{.mean = {0.3, 0.29, 0, 0, 0.8}}, {.mean = {-0.3, 0.41, 0, 0, 0.8}}};
    for (int i = 0; i < 2; i++) {
        beliefs[i].covariance[PH_STATE_PHASE][PH_STATE_PHASE] = 0.1;
        beliefs[i].covariance[PH_STATE_FREQUENCY][PH_STATE_FREQUENCY] = 1e-4;
        beliefs[i].covariance[PH_STATE_AMPLITUDE][PH_STATE_AMPLITUDE] = 0.1;
    }
    for (int step = 0; step < POINTS; step++) {
        ph_group_hearing heard = {2, {&beliefs[0], &beliefs[1]}, .noise = 0.01};
        double complex waves[2];
        double complex rest = 0;
        for (int i = 0; i < 2; i++) {
            waves[i] = cexp(I * beliefs[i].mean[PH_STATE_PHASE]);
            rest += amplitudes[i] * cexp(I * frequencies[i] * step) -
                    beliefs[i].mean[PH_STATE_AMPLITUDE] * waves[i];
        }
        for (int i = 0; i < 2; i++) {
            heard.errors[i] = rest / waves[i];
            heard.own_noise[i] = 1e-4;
            for (int j = 0; j < 2; j++)
                heard.overlaps[i][j] = waves[j] / waves[i];
        }
        ph_kalman_correct(&heard, step + 1);
        for (int i = 0; i < 2; i++)
            ph_kalman_predict(&beliefs[i], 2, 0, 0);
    }
    for (int i = 0; i < 2; i++) {
        ck_assert_double_eq_tol(beliefs[i].mean[PH_STATE_PHASE], frequencies[i] * POINTS, 0.02);
        ck_assert_double_eq_tol(beliefs[i].mean[PH_STATE_AMPLITUDE], amplitudes[i], 0.01);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_assignment_is_the_cheapest_there_is);
    tcase_add_loop_test(tests, a_track_is_added_to_the_bands_as_the_plain_sum_says, 0, 2);
    tcase_add_test(tests, knots_gather_where_the_data_need_them);
    tcase_add_test(tests, the_filter_parts_two_components_that_beat);
}
