#include <math.h>

#include "base/memory.h"
#include "rhythm/flux.h"
#include "rhythm/pulse.h"
#include "rhythm/series.h"
#include "suite.h"

enum { SECONDS = 30, FRAMES = 201, ROWS = 720 };

static phast_ctx *ctx;
static phast_tfr *evidence;

static void set_up(void)
{
    const phast_grid grid = {PHAST_UNIT_BPM, PHAST_SCALE_LOG, ROWS, PH_LOWEST_BPM,
                             1 / 96.0,       FRAMES,          0,    PH_TEMPO_TIME_SCALE};
    ck_assert_int_eq(phast_ctx_create(&ctx), PHAST_OK);
    ck_assert_int_eq(
        ph_image_create(ctx, NULL, PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM, &grid, 1, &evidence),
        PHAST_OK);
}

static void tear_down(void)
{
    ph_image_free(evidence);
    phast_ctx_free(ctx);
}

static void draw_line(double bpm, int64_t from, int64_t end, float sureness)
{
    const int64_t row = lround(ph_grid_row_of(&evidence->grid, bpm));
    for (int64_t frame = from; frame < end; frame++)
        evidence->values[frame * ROWS + row] = sureness;
}

static void assert_traces(int64_t from, int64_t end, double expected)
{
    float bpm[FRAMES];
    ck_assert_int_eq(ph_trace_tempo(ctx, evidence, 34, 430, bpm), PHAST_OK);
    for (int64_t frame = from; frame < end; frame++)
        ck_assert_double_eq_tol(bpm[frame] / expected, 1, 0.005);
}

START_TEST(a_column_counts_each_line_once_however_steep)
{
    const float shallow[] = {0, 0.3F, 0.7F, 0, 0, 2, 0};
    ck_assert_float_eq_tol(ph_column_amplitude(shallow, 7), 3, 1e-6F);
    const float steep[] = {0, 0.25F, 0.5F, 0.75F, 1, 0.75F, 0.5F, 0.25F, 0};
    ck_assert_float_eq_tol(ph_column_amplitude(steep, 9), 1, 1e-6F);
    ck_assert_float_eq(ph_column_amplitude(shallow, 1), 0);
}
END_TEST

START_TEST(the_running_mean_is_the_plain_one)
{
    enum { COUNT = 23 };
    float values[COUNT], means[COUNT];
    for (int i = 0; i < COUNT; i++)
        values[i] = sinf((float)(i * i));
    for (int reach = 0; reach < 30; reach += 4) {
        ph_running_mean(values, COUNT, reach, means);
        for (int i = 0; i < COUNT; i++) {
            double sum = 0, count = 0;
            for (int j = 0; j < COUNT; j++) {
                sum += j >= i - reach && j <= i + reach ? values[j] : 0;
                count += j >= i - reach && j <= i + reach;
            }
            ck_assert_double_eq_tol(means[i], sum / count, 1e-6);
        }
    }
}
END_TEST

START_TEST(the_beat_is_the_upper_line_even_if_the_bar_is_nearer_a_common_tempo)
{
    draw_line(380, 0, FRAMES, 0.9F);
    draw_line(95, 0, FRAMES, 1);
    assert_traces(0, FRAMES, 380);
}
END_TEST

START_TEST(a_passing_doubt_does_not_double_the_tempo)
{
    draw_line(90, 0, FRAMES, 0.8F);
    draw_line(90, 80, 130, 0.1F);
    draw_line(180, 80, 130, 0.9F);
    assert_traces(0, FRAMES, 90);
}
END_TEST

START_TEST(a_lasting_change_is_followed)
{
    draw_line(90, 0, 100, 0.8F);
    draw_line(150, 100, FRAMES, 0.8F);
    assert_traces(0, 100, 90);
    assert_traces(100, FRAMES, 150);
}
END_TEST

START_TEST(beats_keep_their_phase_through_a_rest_and_past_a_loud_off_beat)
{
    float strength[SECONDS * 100 + 1] = {0};
    for (int beat = 0; beat < 59; beat++)
        strength[25 + 50 * beat] = beat >= 20 && beat < 24 ? 0 : 1;
    strength[2000] = 4;
    ph_onsets onsets = {.rate = PH_ONSET_RATE, .count = SECONDS * 100 + 1, .strength = strength};
    draw_line(120, 0, FRAMES, 1);
    const phast_opts opts = ph_opts_or_defaults(NULL);
    ph_pulse pulse = {0};
    ck_assert_int_eq(ph_decode_pulse(ctx, &onsets, evidence, &opts, &pulse), PHAST_OK);
    ck_assert_int_eq(pulse.count, 59);
    for (int beat = 0; beat < 59; beat++) {
        ck_assert_double_eq_tol(pulse.beats[beat].time, 0.25 + 0.5 * beat, 0.015);
        ck_assert_double_eq_tol(pulse.beats[beat].bpm, 120, 0.3);
    }
    ph_free(pulse.beats);
}
END_TEST

START_TEST(the_tempo_is_the_slope_of_the_beats_and_is_not_smoothed_across_a_jump)
{
    enum { COUNT = 60, JUMP = 40 };
    ph_beat beats[COUNT];
    double periods[COUNT];
    for (int i = 0; i < COUNT; i++) {
        const double x = i < JUMP ? i : JUMP;
        periods[i] = i < JUMP ? 0.5 - 0.002 * x : 0.7;
        beats[i] = (ph_beat){.time = 0.5 * x - 0.001 * x * x + 0.7 * (i - x),
                             .bpm = 1.03 * 60 / periods[i],
                             .salience = 2};
    }
    ck_assert_int_eq(ph_refine_tempo(ctx, beats, COUNT), PHAST_OK);
    for (int i = 0; i < COUNT; i++)
        ck_assert_double_eq_tol(beats[i].bpm * periods[i] / 60, 1, 0.003);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_column_counts_each_line_once_however_steep);
    tcase_add_test(tests, the_running_mean_is_the_plain_one);
    tcase_add_test(tests, the_beat_is_the_upper_line_even_if_the_bar_is_nearer_a_common_tempo);
    tcase_add_test(tests, a_passing_doubt_does_not_double_the_tempo);
    tcase_add_test(tests, a_lasting_change_is_followed);
    tcase_add_test(tests, beats_keep_their_phase_through_a_rest_and_past_a_loud_off_beat);
    tcase_add_test(tests, the_tempo_is_the_slope_of_the_beats_and_is_not_smoothed_across_a_jump);
}
