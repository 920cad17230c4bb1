#include <math.h>
#include <string.h>

#include "base/context.h"
#include "os/cpu.h"
#include "spline/banded.h"
#include "spline/knots.h"
#include "spline/splice.h"
#include "suite.h"
#include "tracks/fit/cost.h"
#include "tracks/ridges/assignment.h"
#include "tracks/search/kalman.h"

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

/* A parabola of phase and a line of amplitude, through all the samples. */
static ph_track glide(int length, double frequency, double chirp, double first_amplitude)
{
    ph_track track = {.start = -0.5, .end = length - 0.5};
    ck_assert(ph_spline_uniform(&track.phase, 2, 0, length, 1));
    ck_assert(ph_spline_uniform(&track.amplitude, 1, 0, length, 1));
    track.phase.coefficients[1] = frequency * length / 2;
    track.phase.coefficients[2] = length * (frequency + chirp * length / 2);
    track.amplitude.coefficients[0] = first_amplitude;
    return track;
}

/* A fading glide that passes from the lowest pair of bands to the highest. */
START_TEST(a_component_is_added_to_the_bands_as_the_plain_sum_says)
{
    static float values[BANDS][2][LENGTH];
    const double chirp = 8.0 / LENGTH;
    const ph_subbands bands = {.count = BANDS,
                               .length = LENGTH,
                               .nyquist = 8,
                               .wide_vectors = _i && ph_cpu_level() != PH_CPU_PLAIN,
                               .values = &values[0][0][0]};
    ph_track track = glide(LENGTH, 1, chirp, 1);
    ph_component *component = ph_component_create(&bands, &track, &(ph_scale){.frame = 4}, 0);
    memset(values, 0, sizeof values);
    ph_component_add(component, &bands, 1);
    for (int band = 0; band < BANDS; band++)
        for (int n = 1; n < LENGTH - 1; n++) {
            const double distance = fmin(fabs((1 + chirp * n) / M_PI - band), 1);
            const double size = (1 - (double)n / LENGTH) * cos(M_PI / 2 * distance);
            const double phase = n + chirp * n * n / 2;
            ck_assert_double_eq_tol(values[band][0][n], (band ? 1 : 2) * size * cos(phase), 1e-4);
            ck_assert_double_eq_tol(values[band][1][n], band ? size * sin(phase) : 0, 1e-4);
        }
    ph_component_free(component);
}
END_TEST

/* In the bands' samples, of which there is one for each 4 of the signal's. */
static double fall_on_adding(ph_mixture *mixture, double frequency, double amplitude)
{
    ph_track track = glide(LENGTH, frequency, 0, amplitude / mixture->residual.gain);
    ph_edit edit = {.mixture = mixture};
    ph_edit_add(&edit, ph_mixture_component(mixture, &track, &mixture->scale));
    return ph_edit_decide(&edit);
}

START_TEST(an_edit_is_kept_only_if_the_cost_falls_and_then_by_its_chi_square)
{
    enum { SAMPLES = 4 * LENGTH };
    static float samples[SAMPLES];
    for (int n = 0; n < SAMPLES; n++)
        samples[n] = (float)((1 - (double)n / SAMPLES) * cos(n) + chance() - 0.5);
    phast_ctx context = {0};
    phast_opts opts = ph_opts_or_defaults(NULL);
    opts.time_scale = 16;
    const ph_signal signal = ph_mono_signal(samples, SAMPLES, 1);
    const ph_subband_spec spec = {.end = SAMPLES, .time_scale = 16, .high = 0.5};
    ph_mixture mixture;
    ck_assert(!ph_mixture_open(&context, &signal, &spec, &opts, NULL, &mixture));
    ph_mixture_enter_stage(&mixture, 2);
    ck_assert_double_eq(fall_on_adding(&mixture, 5, 1), 0);
    ck_assert_double_eq(fall_on_adding(&mixture, 4, 2.5), 0);
    ck_assert_uint_eq(mixture.count, 0);
    /* The sum of its squared samples, over the noise's variance. */
    const double chi_square = SAMPLES / 6.0 * 12;
    ck_assert_double_gt(fall_on_adding(&mixture, 4, 1), 0);
    ph_mixture_enter_stage(&mixture, 2);
    ph_edit death = {.mixture = &mixture};
    ph_edit_remove(&death, mixture.components[0]);
    ck_assert_double_eq_tol(ph_edit_change(&death), chi_square, 0.3 * chi_square);
    ph_edit_abandon(&death);
    ck_assert_double_eq(fall_on_adding(&mixture, 4, 1), 0);
    ck_assert_uint_eq(mixture.count, 1);
    ph_mixture_close(&mixture);
}
END_TEST

START_TEST(the_inverse_band_is_what_solving_gives)
{
    enum { SIZE = 9, WIDTH = 3 };
    double matrix[SIZE * WIDTH];
    double inverse[SIZE * (WIDTH + 1)];
    for (int i = 0; i < SIZE * WIDTH; i++)
        matrix[i] = i % WIDTH ? chance() - 0.5 : 2 + chance();
    ph_banded_factor(matrix, SIZE, WIDTH);
    ph_banded_invert(matrix, SIZE, WIDTH, inverse);
    for (int i = 0; i < SIZE; i++) {
        double column[SIZE] = {0};
        column[i] = 1;
        ph_banded_solve(matrix, SIZE, WIDTH, column);
        for (int k = 0; k <= WIDTH && i + k < SIZE; k++)
            ck_assert_double_eq_tol(inverse[i * (WIDTH + 1) + k], column[i + k], 1e-12);
    }
}
END_TEST

START_TEST(cuts_of_a_spline_in_a_higher_degree_join_into_the_same_curve)
{
    ph_spline whole;
    ph_spline parts[2];
    ck_assert(ph_spline_on_breaks(&whole, 2, (double[]){0, 1, 1.5, 4, 5}, 4));
    for (int i = 0; i < whole.count; i++)
        whole.coefficients[i] = chance();
    ck_assert(ph_spline_cut(&whole, -0.5, 2, 2 + _i, 0.3, &parts[0]));
    ck_assert(ph_spline_cut(&whole, 2, 4.5, 2 + _i, NAN, &parts[1]));
    ck_assert(ph_spline_append(&parts[0], &parts[1]));
    for (int i = -5; i <= 45; i++)
        ck_assert_double_eq_tol(ph_spline_value(&parts[0], 0, i / 10.0),
                                ph_spline_value(&whole, 0, i / 10.0), 1e-12);
    ph_spline_free(&whole);
    ph_spline_free(&parts[0]);
    ph_spline_free(&parts[1]);
}
END_TEST

START_TEST(the_normal_equations_are_the_direct_sums)
{
    enum { PIECES = 6, MOST = PIECES + PH_MAX_DEGREE };
    const int degree = 1 + _i / 2, width = degree + 1;
    const bool wide = _i % 2 && ph_cpu_level() != PH_CPU_PLAIN;
    double times[POINTS], values[POINTS], weights[POINTS], columns[MOST][POINTS];
    for (int n = 0; n < POINTS; n++)
        times[n] = n, values[n] = chance(), weights[n] = 0.1 + chance();
    ph_spline spline;
    ck_assert(
        ph_spline_on_breaks(&spline, degree, (double[]){0, 9, 80, 95, 200, 330, POINTS}, PIECES));
    double matrix[MOST * PH_MAX_ORDER], right[MOST];
    ph_normal_equations(&spline, &(ph_series){POINTS, times, values, weights}, (ph_stiffness){0, 0},
                        wide, matrix, right, NULL);
    for (int i = 0; i < spline.count; i++) {
        spline.coefficients[i] = 1;
        double sum = 0;
        for (int n = 0; n < POINTS; n++) {
            columns[i][n] = ph_spline_value(&spline, 0, n);
            sum += weights[n] * values[n] * columns[i][n];
        }
        spline.coefficients[i] = 0;
        ck_assert_double_eq_tol(right[i], sum, 1e-9);
        for (int j = i < degree ? 0 : i - degree; j <= i; j++) {
            sum = 0;
            for (int n = 0; n < POINTS; n++)
                sum += weights[n] * columns[i][n] * columns[j][n];
            ck_assert_double_eq_tol(matrix[j * width + i - j], sum, 1e-9);
        }
    }
    ph_spline_free(&spline);
}
END_TEST

START_TEST(knots_gather_where_the_data_need_them)
{
    double times[POINTS];
    double truth[POINTS];
    double values[POINTS];
    double weights[POINTS];
    for (int i = 0; i < POINTS; i++) {
        times[i] = i;
        truth[i] = exp(-pow((i - 300) / 12.0, 2));
        values[i] = truth[i] + 0.03 * (chance() - 0.5);
        weights[i] = 12 / (0.03 * 0.03);
    }
    ph_spline spline;
    const ph_knot_rules rules = {.end = POINTS - 1, .least_degree = 1, .degree = 3, .price = 3};
    ck_assert(ph_fit_with_knots(&(ph_series){POINTS, times, values, weights}, &rules, &spline));
    for (int i = 0; i < POINTS; i++)
        ck_assert_double_eq_tol(ph_spline_value(&spline, 0, i), truth[i], 0.015);
    ck_assert_int_lt(ph_spline_piece(&spline, 199) - spline.degree,
                     (spline.count - spline.degree) / 3);
    ck_assert_int_le(spline.count, 24);
    ph_spline_free(&spline);
}
END_TEST

/* Both arrive as one sum, and only their beat tells them apart. */
START_TEST(the_filter_parts_two_components_that_beat)
{
    const double frequencies[] = {0.3, 0.4};
    const double amplitudes[] = {1, 0.6};
    ph_kalman filter = {.count = 2, .mean = {0.3, 0.29, 0, 0, 0.8, 0, -0.3, 0.41, 0, 0, 0.8}};
    double *const means[] = {filter.mean, filter.mean + PH_STATES};
    for (int first = 0; first < 2 * PH_STATES; first += PH_STATES) {
        filter.covariance[first + PH_STATE_PHASE][first + PH_STATE_PHASE] = 0.1;
        filter.covariance[first + PH_STATE_FREQUENCY][first + PH_STATE_FREQUENCY] = 1e-4;
        filter.covariance[first + PH_STATE_AMPLITUDE][first + PH_STATE_AMPLITUDE] = 0.1;
    }
    for (int step = 0; step < POINTS; step++) {
        ph_innovation innovation = {.variance = 0.005};
        for (int i = 0; i < 2; i++)
            for (int j = 0; j < 2; j++) {
                const double truth = frequencies[j] * step - means[i][PH_STATE_PHASE];
                const double guess = means[j][PH_STATE_PHASE] - means[i][PH_STATE_PHASE];
                const double level = means[j][PH_STATE_AMPLITUDE];
                innovation.errors[i][0] += amplitudes[j] * cos(truth) - level * cos(guess);
                innovation.errors[i][1] += amplitudes[j] * sin(truth) - level * sin(guess);
                innovation.overlaps[i][j][0] = cos(guess);
                innovation.overlaps[i][j][1] = sin(guess);
            }
        ph_kalman_correct(&filter, &innovation);
        ph_kalman_predict(&filter, (double[]){0, 0}, (double[]){0, 0});
    }
    for (int i = 0; i < 2; i++) {
        ck_assert_double_eq_tol(means[i][PH_STATE_PHASE], frequencies[i] * POINTS, 0.02);
        ck_assert_double_eq_tol(means[i][PH_STATE_AMPLITUDE], amplitudes[i], 0.01);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_assignment_is_the_cheapest_there_is);
    tcase_add_loop_test(tests, a_component_is_added_to_the_bands_as_the_plain_sum_says, 0, 2);
    tcase_add_test(tests, an_edit_is_kept_only_if_the_cost_falls_and_then_by_its_chi_square);
    tcase_add_test(tests, the_inverse_band_is_what_solving_gives);
    tcase_add_loop_test(tests, cuts_of_a_spline_in_a_higher_degree_join_into_the_same_curve, 0, 3);
    tcase_add_loop_test(tests, the_normal_equations_are_the_direct_sums, 0, 2 * PH_MAX_DEGREE);
    tcase_add_test(tests, knots_gather_where_the_data_need_them);
    tcase_add_test(tests, the_filter_parts_two_components_that_beat);
}
