/* The follower of notes alone, on planes of evidence that are drawn here. */
#include <math.h>
#include <string.h>

#include "notes/follower.h"
#include "suite.h"

enum { ROWS = 200, FRAMES = 300, MOST_NOTES = 8 };

static float evidence[FRAMES][ROWS][PH_EVIDENCE_PLANES];
static ph_onset_window window;
static ph_note notes[MOST_NOTES];    /* by their numbers */
static int64_t heard_at[MOST_NOTES]; /* the frame at which each one's start was reported */

static void set_up(void)
{
    memset(evidence, 0, sizeof evidence);
}

static void tear_down(void)
{
    ph_onset_window_clear(&window);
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
        mark(frame, row, PH_HELD, 0.9);
    }
}

static void strike(int frame, double row, double chance)
{
    for (int near = frame - 1; near <= frame + 1; near++)
        mark(near, row, PH_ONSET, chance);
}

static void keep(void *user, const ph_note *note)
{
    (void)user;
    ck_assert_int_lt(note->number, MOST_NOTES);
    notes[note->number] = *note;
    if (isnan(note->end))
        heard_at[note->number] = window.frames;
}

static size_t follow(float least_chance)
{
    ph_note_sink sink = {.report = keep};
    ck_assert(ph_onset_window_init(&window, ROWS, PH_EVIDENCE_PLANES, least_chance));
    ph_note_follower *follower = ph_note_follower_create(&window, &sink);
    ck_assert_ptr_nonnull(follower);
    for (int frame = 0; frame < FRAMES + PH_ONSET_DELAY; frame++) {
        ph_onset_window_push(&window, frame < FRAMES ? &evidence[frame][0][0] : NULL);
        if (frame >= PH_ONSET_DELAY)
            ph_note_follower_advance(follower);
    }
    ph_note_follower_end(follower);
    ph_note_follower_free(follower);
    return (size_t)sink.started;
}

static void assert_note(int index, double start, int end, double row)
{
    ck_assert_double_eq_tol(notes[index].start, start, 0.05);
    ck_assert_double_eq_tol(notes[index].end + 1, end, 2.5);
    ck_assert_double_eq_tol(notes[index].row, row, 0.05);
}

START_TEST(an_onset_parts_a_line_that_never_stops)
{
    hold(20, 150, 50.4, 1);
    strike(20, 50.4, 1);
    strike(80, 50.4, 0.9);
    ck_assert_uint_eq(follow(0.35F), 2);
    assert_note(0, 20, 80, 50.4);
    assert_note(1, 80, 150, 50.4);
    ck_assert_int_lt(heard_at[1], 80 + 20);
}
END_TEST

START_TEST(a_semitone_is_two_notes_even_at_the_edges)
{
    hold(1, 60, 0, 1);
    hold(1, FRAMES, 8, 0.5);
    strike(1, 0, 1);
    strike(1, 8, 1);
    ck_assert_uint_eq(follow(0.35F), 2);
    const int upper = notes[1].row > notes[0].row;
    assert_note(!upper, 1, 60, 0);
    assert_note(upper, 1, FRAMES, 8);
    ck_assert_float_eq_tol(notes[upper].peak, 0.5F, 1e-5F);
}
END_TEST

START_TEST(a_scoop_belongs_to_its_note_and_leaves_its_pitch)
{
    for (int frame = 20; frame < 120; frame++)
        hold(frame, frame + 1, fmin(84 + (frame - 20) * 1.6, 100), 1);
    strike(20, 84, 1);
    ck_assert_uint_eq(follow(0.35F), 1);
    ck_assert_double_eq_tol(notes[0].row, 100, 0.2);
}
END_TEST

START_TEST(a_line_with_no_onset_is_a_note_if_it_lasts)
{
    hold(10, 20, 30, 1);
    hold(40, 140, 90, 1);
    ck_assert_uint_eq(follow(0.35F), 1);
    assert_note(0, 40, 140, 90);
}
END_TEST

START_TEST(an_echo_is_no_part_of_a_note)
{
    hold(10, 50, 30, 1);
    strike(10, 30, 1);
    for (int frame = 50; frame < 200; frame++) {
        mark(frame, 30, PH_AMPLITUDE, 0.5);
        mark(frame, 30, PH_MASK, 0.6);
    }
    ck_assert_uint_eq(follow(0.35F), 1);
    assert_note(0, 10, 50, 30);
}
END_TEST

START_TEST(sensitivity_lets_a_doubtful_onset_in)
{
    hold(20, 40, 50, 1);
    strike(20, 50, 0.25);
    ck_assert_uint_eq(follow(_i ? 0.32F : 0.38F), (size_t)_i);
}
END_TEST

START_TEST(an_onset_needs_less_of_a_chance_if_a_note_is_held_after_it)
{
    hold(20, _i ? 40 : 27, 50, 1);
    strike(20, 50, 0.3);
    ck_assert_uint_eq(follow(0.35F), (size_t)_i);
}
END_TEST

/* A semitone's step under a vibrato of 0, 0.3 or 0.6 semitones each way, at 5.6 Hz. */
START_TEST(a_step_parts_a_line_and_vibrato_does_not)
{
    for (int frame = 20; frame < 280; frame++) {
        const double step = fmin(fmax((frame - 145) / 10.0, 0), 1);
        hold(frame, frame + 1, 100 + 8 * step + 2.4 * _i * sin(frame * 2 * M_PI / 36), 1);
    }
    strike(20, 100, 1);
    ck_assert_uint_eq(follow(0.35F), 2);
    ck_assert_double_eq_tol(notes[1].start, 150, 10);
    ck_assert_double_eq(notes[0].end, notes[1].start);
    ck_assert_double_eq_tol(notes[0].row, 100, 1.5);
    ck_assert_double_eq_tol(notes[1].row, 108, 1.5);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, an_onset_parts_a_line_that_never_stops);
    tcase_add_test(tests, a_semitone_is_two_notes_even_at_the_edges);
    tcase_add_test(tests, a_scoop_belongs_to_its_note_and_leaves_its_pitch);
    tcase_add_test(tests, a_line_with_no_onset_is_a_note_if_it_lasts);
    tcase_add_test(tests, an_echo_is_no_part_of_a_note);
    tcase_add_loop_test(tests, sensitivity_lets_a_doubtful_onset_in, 0, 2);
    tcase_add_loop_test(tests, an_onset_needs_less_of_a_chance_if_a_note_is_held_after_it, 0, 2);
    tcase_add_loop_test(tests, a_step_parts_a_line_and_vibrato_does_not, 0, 3);
}
