#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "rhythm/flux.h"
#include "rhythm/pulse.h"
#include "suite.h"

enum { SECONDS = 60, FRAMES = 401, ROWS = 720, ONSETS = SECONDS * 100 + 1 };

static phast_ctx *ctx;
static phast_tfr *evidence;
static float strength[ONSETS];
static ph_pulse pulse;

static void set_up(void)
{
    const phast_grid grid = {PHAST_UNIT_BPM, PHAST_SCALE_LOG, ROWS, PH_LOWEST_BPM,
                             1 / 96.0,       FRAMES,          0,    PH_TEMPO_TIME_SCALE};
    memset(strength, 0, sizeof strength);
    pulse = (ph_pulse){0};
    ck_assert_int_eq(phast_ctx_create(&ctx), PHAST_OK);
    ck_assert_int_eq(
        ph_image_create(ctx, NULL, PHAST_IMAGE_FUNDAMENTAL_TEMPOGRAM, &grid, 1, &evidence),
        PHAST_OK);
}

static void tear_down(void)
{
    ph_free(pulse.beats);
    ph_image_free(evidence);
    phast_ctx_free(ctx);
}

static void draw_line(double bpm, int64_t from, int64_t end, float sureness)
{
    const int64_t row = lround(ph_grid_row_of(&evidence->grid, bpm));
    for (int64_t frame = from; frame < end; frame++)
        evidence->values[frame * ROWS + row] = sureness;
}

/* Onsets from one frame up to another, of which every `metre`th is accented. */
static void play(int first, int end, int period, int metre, float level)
{
    for (int beat = 0; first + beat * period < end; beat++)
        strength[first + beat * period] = level * (beat % metre || metre == 1 ? 1.0F : 2.0F);
}

static void decode(int seconds)
{
    const ph_onsets onsets = {
        .rate = PH_ONSET_RATE, .count = seconds * 100 + 1, .strength = strength};
    phast_opts opts = ph_opts_or_defaults(NULL);
    opts.bpm_min = 80;
    opts.bpm_max = 200;
    ck_assert_int_eq(ph_decode_pulse(ctx, &onsets, evidence, &opts, &pulse), PHAST_OK);
}

/* That the beats from this one on are those that `play` made. Returns the next. */
static int64_t assert_plays(int64_t beat, int first, int end, int period, int metre)
{
    for (int i = 0; first + i * period < end; i++, beat++) {
        ck_assert_int_lt(beat, pulse.count);
        ck_assert_double_eq_tol(pulse.beats[beat].time, (first + i * period) / 100.0, 0.021);
        ck_assert_int_eq(pulse.beats[beat].metre, metre > 1 ? metre : 0);
        ck_assert_int_eq(pulse.beats[beat].place, i % metre);
    }
    return beat;
}

START_TEST(a_column_counts_each_line_once_however_steep)
{
    const float shallow[] = {0, 0.3F, 0.7F, 0, 0, 2, 0};
    ck_assert_float_eq_tol(ph_column_amplitude(shallow, 7), 3, 1e-6F);
    const float steep[] = {0, 0.25F, 0.5F, 0.75F, 1, 0.75F, 0.5F, 0.25F, 0};
    ck_assert_float_eq_tol(ph_column_amplitude(steep, 9), 1, 1e-6F);
    const float rippled[] = {0, 0.5F, 1, 0.8F, 0.9F, 0.7F, 0.9F, 0.5F, 0};
    ck_assert_float_eq_tol(ph_column_amplitude(rippled, 9), 1, 1e-6F);
    ck_assert_float_eq(ph_column_amplitude(shallow, 1), 0);
}
END_TEST

START_TEST(the_tempogram_says_which_level_is_the_beat)
{
    const int period = _i ? 32 : 64;
    play(25, 1000, 32, 1, 0.7F);
    play(25, 1000, 64, 1, 1);
    draw_line(6000.0 / period, 0, FRAMES, 0.9F);
    decode(10);
    ck_assert_int_eq(pulse.count, (975 + period - 1) / period);
}
END_TEST

START_TEST(a_passing_doubt_does_not_double_the_tempo)
{
    play(25, 2000, 32, 1, 0.5F);
    play(25, 2000, 64, 1, 1);
    draw_line(93.75, 0, FRAMES, 0.8F);
    draw_line(93.75, 50, 83, 0.1F);
    draw_line(187.5, 50, 83, 0.9F);
    decode(20);
    ck_assert_int_eq(assert_plays(0, 25, 2000, 64, 1), pulse.count);
}
END_TEST

START_TEST(a_jump_in_tempo_and_metre_is_followed)
{
    play(25, 985, 64, 3, 1);
    play(985, 2000, 40, 4, 1);
    draw_line(93.75, 0, 66, 0.8F);
    draw_line(150, 66, FRAMES, 0.8F);
    decode(20);
    ck_assert_int_eq(assert_plays(assert_plays(0, 25, 985, 64, 3), 985, 2000, 40, 4), pulse.count);
}
END_TEST

START_TEST(beats_keep_their_phase_through_a_rest_and_past_a_loud_off_beat)
{
    play(25, 2000, 50, 1, 1);
    play(525, 725, 50, 1, 0);
    strength[1500] = 3;
    draw_line(120, 0, FRAMES, 1);
    decode(20);
    ck_assert_int_eq(assert_plays(0, 25, 2000, 50, 1), pulse.count);
    for (int beat = 0; beat < pulse.count; beat++)
        ck_assert_double_eq_tol(pulse.beats[beat].bpm, 120, 0.3);
}
END_TEST

START_TEST(the_windows_of_a_long_search_join_without_a_seam)
{
    play(25, ONSETS, 47, 5, 1);
    draw_line(6000.0 / 47, 0, FRAMES, 1);
    decode(SECONDS);
    ck_assert_int_eq(assert_plays(0, 25, ONSETS, 47, 5), pulse.count);
    for (int beat = 1; beat < pulse.count; beat++)
        ck_assert(!pulse.beats[beat].opens_run);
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
                             .strength = 1};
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
    tcase_add_loop_test(tests, the_tempogram_says_which_level_is_the_beat, 0, 2);
    tcase_add_test(tests, a_passing_doubt_does_not_double_the_tempo);
    tcase_add_test(tests, a_jump_in_tempo_and_metre_is_followed);
    tcase_add_test(tests, the_windows_of_a_long_search_join_without_a_seam);
    tcase_add_test(tests, beats_keep_their_phase_through_a_rest_and_past_a_loud_off_beat);
    tcase_add_test(tests, the_tempo_is_the_slope_of_the_beats_and_is_not_smoothed_across_a_jump);
}
