/* Every analysis gives finite results, or a refusal that names the cause, on odd but real input. */
#include <stdio.h>

#include "ordeal.h"

enum { ROOM = 2000 };

static float samples[ROOM];

static trial run_on(const call *what, const recording *input, const char *label)
{
    trial on = {.ctx = ctx, .opts = opts, .input = input};
    const phast_status status = attempt(what, &on);
    ck_assert_msg(!status && !on.unsound, "%s, %s: status %d, mass %g: %s", what->name, label,
                  status, on.mass, phast_ctx_message(ctx));
    return on;
}

/* The call's usual input, to change. */
static recording usual(const call *what)
{
    recording input = *what->input();
    memcpy(samples, input.samples, (size_t)(input.length * input.channels) * sizeof *samples);
    input.samples = samples;
    return input;
}

START_TEST(any_level_is_taken)
{
    static const struct {
        const char *label;
        double gain, offset, ceiling;
    } levels[] = {{"strain", 1e-21, 0, INFINITY},   {"loud", 1e10, 0, INFINITY},
                  {"offset", 1, 1000, INFINITY},    {"clipped", 100, 0, 1},
                  {"silence", 0, 0, INFINITY},      {"constant", 0, 0.5, INFINITY},
                  {"denormal", 1e-41, 0, INFINITY}, {"faint", 1e-36, 0, INFINITY},
                  {"huge", 1e30, 0, INFINITY}};
    for (int level = 0; level < COUNT(levels); level++) {
        const recording input = usual(&calls[_i]);
        const double ceiling = levels[level].ceiling;
        for (int i = 0; i < ROOM; i++)
            samples[i] = (float)fmax(
                -ceiling, fmin(ceiling, samples[i] * levels[level].gain + levels[level].offset));
        run_on(&calls[_i], &input, levels[level].label);
    }
}
END_TEST

START_TEST(one_and_seven_samples_are_taken_at_any_rate_with_no_options)
{
    static const float seven[] = {1, -0.5F, 0.25F, 0, 0.75F, -1, 0.5F};
    static const double cases[][2] = {{1, 44100}, {7, 44100}, {7, 1}, {1, 1}, {7, 1e7}};
    for (int i = 0; i < COUNT(cases); i++) {
        char label[64];
        (void)snprintf(label, sizeof label, "%g samples at %g Hz", cases[i][0], cases[i][1]);
        run_on(&calls[_i], &(recording){seven, (int64_t)cases[i][0], 1, cases[i][1], ""}, label);
    }
}
END_TEST

START_TEST(grids_of_one_two_and_ten_rows_are_taken)
{
    static const char *const grids[] = {"fmin=220 fmax=220.1 time_scale=0.01",
                                        "fmin=220 fmax=221.7 time_scale=0.01",
                                        "fmin=213 fmax=227.5 time_scale=0.01",
                                        "fmin=220 fmax=450 time_scale=0.01 bins_per_octave=1",
                                        "from_onsets=1 bpm_min=125 bpm_max=125.1",
                                        "from_onsets=1 bpm_min=121 bpm_max=129"};
    recording input = usual(&calls[_i]);
    const bool pulses = strstr(input.options, "from_onsets");
    for (int i = 0; i < COUNT(grids); i++) {
        input.options = grids[i];
        if (pulses == !!strstr(grids[i], "from_onsets"))
            run_on(&calls[_i], &input, grids[i]);
    }
}
END_TEST

START_TEST(no_samples_and_samples_that_are_not_finite_are_refused)
{
    recording input = usual(&calls[_i]);
    trial on = {.ctx = ctx, .opts = opts, .input = &input};
    const bool streams = strstr(calls[_i].name, "stream"); /* a push has no context to explain in */
    samples[123 * input.channels] = _i % 2 ? NAN : -INFINITY;
    ASSERT_REFUSED(attempt(&calls[_i], &on), PHAST_ERROR_INPUT, streams ? "" : "sample 123 ");
    input.length = 0;
    if (streams)
        ck_assert(run_on(&calls[_i], &input, "no samples").mass == 0);
    else
        ASSERT_REFUSED(attempt(&calls[_i], &on), PHAST_ERROR_INPUT, "no samples");
}
END_TEST

/* A tone at a tenth of the rate, on the default grid. */
START_TEST(a_tone_is_drawn_in_its_place_at_any_rate_and_offset)
{
    static const double rates[] = {1, 360, 44100, 1e7};
    const double rate = rates[_i];
    for (int i = 0; i < ROOM; i++)
        samples[i] = (float)(5 + cos(0.2 * M_PI * i));
    phast_tfr *image;
    ASSERT_OK(phast_itfr(ctx, samples, ROOM, 1, rate, opts, &image));
    const phast_grid *grid = phast_tfr_grid(image);
    const float *frame =
        phast_tfr_values(image) + phast_grid_frames(grid) / 2 * phast_grid_rows(grid);
    double sum = 0;
    double moment = 0;
    for (int row = 0; row < phast_grid_rows(grid); row++) {
        sum += frame[row];
        moment += (double)frame[row] * row;
    }
    ck_assert_double_eq_tol(sum, 1, 0.15);
    ck_assert_double_eq_tol(moment / sum, phast_grid_row_of(grid, rate / 10), 0.5);
    phast_tfr_free(image);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, any_level_is_taken, 0, ANALYSIS_COUNT);
    tcase_add_loop_test(tests, one_and_seven_samples_are_taken_at_any_rate_with_no_options, 0,
                        ANALYSIS_COUNT);
    tcase_add_loop_test(tests, grids_of_one_two_and_ten_rows_are_taken, 0, ANALYSIS_COUNT);
    tcase_add_loop_test(tests, no_samples_and_samples_that_are_not_finite_are_refused, 0,
                        ANALYSIS_COUNT);
    tcase_add_loop_test(tests, a_tone_is_drawn_in_its_place_at_any_rate_and_offset, 0, 4);
}
