/* The follower of notes alone, on four planes of evidence that are drawn here. */
#include <math.h>
#include <string.h>

#include "notes/follower.h"
#include "suite.h"

enum { ROWS = 200, FRAMES = 200 };

static float evidence[FRAMES][ROWS][PH_EVIDENCE_PLANES];
static ph_note_follower *follower;
static ph_note *notes;

static void set_up(void)
{
    memset(evidence, 0, sizeof evidence);
    follower = NULL;
}

static void tear_down(void)
{
    ph_note_follower_free(follower);
}

static void mark(int frame, double row, int plane, double value)
{
    for (int near = (int)row; near <= (int)row + 1; near++)
        evidence[frame][near][plane] += (float)(value * (1 - fabs(row - near)));
}

static void hold(int first, int end, double row, double amplitude)
{
    for (int frame = first; frame < end; frame++) {
        mark(frame, row, PH_AMPLITUDE, amplitude);
        mark(frame, row, PH_MASK, 0.6);
    }
}

static void strike(int frame, double row, double chance)
{
    for (int near = frame - 1; near <= frame + 1; near++)
        mark(near, row, PH_ONSET, chance);
}

static size_t follow(int plane, double sensitivity)
{
    follower = ph_note_follower_create(ROWS, plane, sensitivity);
    ck_assert_ptr_nonnull(follower);
    for (int frame = 0; frame < FRAMES; frame++)
        ck_assert(ph_note_follower_feed(follower, &evidence[frame][0][0]));
    ck_assert(ph_note_follower_end(follower));
    size_t count;
    notes = ph_note_follower_notes(follower, &count);
    return count;
}

static void assert_note(int index, double start, int end, double row)
{
    ck_assert_double_eq_tol(notes[index].start, start, 0.05);
    ck_assert_double_eq_tol((double)notes[index].first + (double)notes[index].count, end, 2.5);
    ck_assert_double_eq_tol(notes[index].row, row, 0.05);
}

START_TEST(an_onset_parts_a_line_that_never_stops)
{
    hold(20, 150, 50.4, 1);
    strike(20, 50.4, 1);
    strike(80, 50.4, 0.9);
    ck_assert_uint_eq(follow(PH_MASK, 0.5), 2);
    assert_note(0, 20, 80, 50.4);
    assert_note(1, 80, 150, 50.4);
}
END_TEST

START_TEST(a_semitone_is_two_notes_even_at_the_edges)
{
    hold(1, 60, 0, 1);
    hold(1, FRAMES, 8, 0.5);
    strike(1, 0, 1);
    strike(1, 8, 1);
    ck_assert_uint_eq(follow(PH_MASK, 0.5), 2);
    assert_note(0, 1, 60, 0);
    assert_note(1, 1, FRAMES, 8);
    ck_assert_float_eq_tol(notes[1].peak, 0.5F, 1e-5F);
}
END_TEST

START_TEST(a_scoop_belongs_to_its_note_and_leaves_its_pitch)
{
    for (int frame = 20; frame < 120; frame++)
        hold(frame, frame + 1, fmin(84 + (frame - 20) * 1.6, 100), 1);
    strike(20, 84, 1);
    ck_assert_uint_eq(follow(PH_MASK, 0.5), 1);
    ck_assert_double_eq_tol(notes[0].row, 100, 0.2);
    ck_assert_float_lt(notes[0].points[2].row, 90);
}
END_TEST

START_TEST(a_line_with_no_onset_is_a_note_if_it_lasts)
{
    hold(10, 20, 30, 1);
    hold(40, 140, 90, 1);
    ck_assert_uint_eq(follow(PH_MASK, 0.5), 1);
    assert_note(0, 40, 140, 90);
}
END_TEST

START_TEST(a_note_that_was_hidden_goes_on)
{
    hold(10, 50, 30, 1);
    strike(10, 30, 1);
    hold(80, 180, 30, 0.5);
    ck_assert_uint_eq(follow(PH_MASK, 0.5), 1);
    assert_note(0, 10, 180, 30);
}
END_TEST

START_TEST(sensitivity_lets_a_doubtful_onset_in)
{
    hold(20, 40, 50, 1);
    strike(20, 50, 0.25);
    ck_assert_uint_eq(follow(PH_MASK, _i), (size_t)_i);
}
END_TEST

START_TEST(a_voice_keeps_only_its_own_notes)
{
    for (int row = 50; row <= 100; row += 50) {
        hold(20, 90, row, 1);
        strike(20, row, 1);
    }
    for (int frame = 20; frame < 90; frame++)
        mark(frame, 100, PH_VOICE, 1);
    ck_assert_uint_eq(follow(PH_VOICE, 0.5), 1);
    assert_note(0, 20, 90, 100);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, an_onset_parts_a_line_that_never_stops);
    tcase_add_test(tests, a_semitone_is_two_notes_even_at_the_edges);
    tcase_add_test(tests, a_scoop_belongs_to_its_note_and_leaves_its_pitch);
    tcase_add_test(tests, a_line_with_no_onset_is_a_note_if_it_lasts);
    tcase_add_test(tests, a_note_that_was_hidden_goes_on);
    tcase_add_loop_test(tests, sensitivity_lets_a_doubtful_onset_in, 0, 2);
    tcase_add_test(tests, a_voice_keeps_only_its_own_notes);
}
