/* Sound from tracks. */
#include "tracks.h"

enum { RATE = 4000 };

static float sound[2 * RATE];
static float truth[2 * RATE];

static float tone(double hertz, double amplitude, double phase, int sample)
{
    return (float)(amplitude * cos(2 * M_PI * hertz * sample / RATE + phase));
}

START_TEST(a_glide_sounds_as_its_formula_and_only_within_its_span)
{
    add_glide((glide){0, 0, 10.25, 10.75, 200, 700, 0.5});
    for (int i = 0; i < RATE; i++) {
        const double t = (double)i / RATE - 0.25;
        truth[i] = t < 0 || t > 0.5 ? 0 : (float)(0.5 * cos(2 * M_PI * (200 + 500 * t) * t));
        sound[i] = NAN;
    }
    ASSERT_OK(phast_tracks_synthesize(ctx, tracks, 10, RATE, RATE, sound));
    ck_assert_double_gt(signal_to_distortion(truth, sound, RATE), 100);
}
END_TEST

START_TEST(children_carry_their_parents_sound)
{
    add_glide((glide){1, 0, 0, 1, 100, 100, 1});
    add_glide((glide){2, 1, 0, 1, 200, 200, 0.5});
    for (int i = 0; i < RATE; i++)
        truth[i] = tone(200, 0.5, 0, i);
    ASSERT_OK(phast_resynthesize(ctx, tracks, (int32_t[]){1}, 1, truth, RATE, 1, RATE, NULL, sound,
                                 NULL));
    ck_assert_double_gt(signal_to_distortion(truth, sound, RATE), 100);
}
END_TEST

START_TEST(what_is_transposed_past_half_the_rate_does_not_alias)
{
    add_glide((glide){0, 0, 0, 1, 300, 300, 1});
    add_glide((glide){0, 0, 0, 1, 1100, 1900, 1});
    phast_tracks *moved;
    ASSERT_OK(phast_tracks_transform(ctx, tracks, 12, 1, 0, &moved));
    ASSERT_OK(phast_tracks_synthesize(ctx, moved, 0, RATE, RATE, sound));
    for (int i = 0; i < RATE; i++)
        truth[i] = tone(600, 1, 0, i);
    ck_assert_double_gt(signal_to_distortion(truth, sound, RATE), 100);
    phast_tracks_free(moved);
}
END_TEST

/* Each channel has its own gains and phases. The residual overwrites the input. */
START_TEST(one_track_is_kept_in_every_channel_and_the_rest_is_the_residual)
{
    static float input[2 * RATE];
    static float other[2 * RATE];
    const int channels = _i;
    add_glide((glide){0, 0, 0, 1, 300, 300, 0.5});
    add_glide((glide){0, 0, 0, 1, 700, 700, 0.25});
    for (int i = 0; i < channels * RATE; i++) {
        const int right = i % channels;
        truth[i] = tone(700, right ? 0.6 : 0.25, right, i / channels);
        other[i] = tone(300, right ? 0.1 : 0.5, -2 * right, i / channels);
        input[i] = truth[i] + other[i];
    }
    ASSERT_OK(phast_resynthesize(ctx, tracks, (int32_t[]){2}, 1, input, RATE, channels, RATE, NULL,
                                 sound, input));
    ck_assert_double_gt(signal_to_distortion(truth, sound, channels * RATE), 35);
    ck_assert_double_gt(signal_to_distortion(other, input, channels * RATE), 35);
}
END_TEST

START_TEST(what_has_no_sound_is_refused)
{
    add_glide((glide){0, 0, 0, 1, 100, 100, 3e38});
    add_glide((glide){0, 0, 0, 1, 100, 100, 3e38});
    ASSERT_REFUSED(phast_tracks_synthesize(ctx, tracks, 0, RATE, RATE, sound), PHAST_ERROR_INPUT,
                   "overflows");
    phast_tracks *ratios;
    ASSERT_OK(phast_tracks_create(ctx, PHAST_UNIT_RATIO, &ratios));
    ASSERT_REFUSED(phast_tracks_synthesize(ctx, ratios, 0, RATE, RATE, sound), PHAST_ERROR_ARGUMENT,
                   "ratios");
    phast_tracks_free(ratios);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_glide_sounds_as_its_formula_and_only_within_its_span);
    tcase_add_test(tests, children_carry_their_parents_sound);
    tcase_add_test(tests, what_is_transposed_past_half_the_rate_does_not_alias);
    tcase_add_loop_test(tests, one_track_is_kept_in_every_channel_and_the_rest_is_the_residual, 1,
                        3);
    tcase_add_test(tests, what_has_no_sound_is_refused);
}
