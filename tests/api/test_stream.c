#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include <phast/phast.h>

#include "platform.h"
#include "suite.h"

enum { RATE = 2000, LENGTH = 6001, PITCH_SIZE = 3 };
static const double TURN = 6.283185307179586;

typedef struct {
    float *values;
    int64_t count, capacity; /* in frames */
    size_t size;             /* of a frame */
} frames;

static phast_ctx *ctx;
static phast_opts *opts;
static phast_stream *stream;
static float sound[LENGTH];
static frames pulled, expected;

static void set(const char *name, double value)
{
    ck_assert_int_eq(phast_opts_set_number(ctx, opts, name, value), PHAST_OK);
}

static void set_up(void)
{
    ck_assert_int_eq(phast_ctx_create(&ctx), PHAST_OK);
    ck_assert_int_eq(phast_opts_create(ctx, &opts), PHAST_OK);
    set("fmin", 250);
    set("fmax", 400);
    set("time_scale", 0.005);
    set("threads", 1);
    for (int i = 0; i < LENGTH; i++) {
        const double time = (double)i / RATE;
        const double phase = TURN * (280 + 12 * time) * time;
        sound[i] = (float)(fmax(0, sin(5 * time)) * (sin(phase) + 0.5 * sin(2 * phase)));
    }
    stream = NULL;
    pulled = expected = (frames){0};
}

static void tear_down(void)
{
    free(pulled.values);
    free(expected.values);
    phast_stream_free(stream);
    phast_opts_free(opts);
    phast_ctx_free(ctx);
}

static frames make_frames(int64_t capacity, int32_t size)
{
    return (frames){calloc((size_t)capacity * (size_t)size, sizeof(float)), 0, capacity,
                    (size_t)size};
}

static void open_stream(int32_t kind, double rate, int64_t expected_length, double seconds)
{
    const phast_status status =
        phast_stream_open(ctx, kind, 1, rate, expected_length, opts, &stream);
    ck_assert_msg(status == PHAST_OK, "%s", phast_ctx_message(ctx));
    const double hop = phast_grid_hop(phast_stream_grid(stream));
    pulled = make_frames((int64_t)(seconds / hop) + 100, phast_stream_frame_size(stream));
}

static void drain(int64_t at_a_time)
{
    for (int64_t count = at_a_time; count == at_a_time; pulled.count += count) {
        ck_assert_int_le(pulled.count + at_a_time, pulled.capacity);
        float *next = pulled.values + (size_t)pulled.count * pulled.size;
        ck_assert_int_eq(phast_stream_pull(ctx, stream, next, at_a_time, &count), PHAST_OK);
    }
}

static void feed(const float *samples, int64_t length, int64_t at_a_time)
{
    for (int64_t done = 0, taken; done < length; done += taken) {
        const int64_t offered = length - done < at_a_time ? length - done : at_a_time;
        ck_assert_int_eq(phast_stream_push(stream, samples + done, offered, &taken), PHAST_OK);
        ck_assert_int_gt(taken, 0);
        drain(1 + at_a_time % 50);
    }
}

static void finish(void)
{
    ck_assert_int_eq(phast_stream_flush(stream), PHAST_OK);
    drain(16);
    ck_assert(phast_stream_finished(stream));
    ck_assert_int_eq(phast_grid_frames(phast_stream_grid(stream)), pulled.count);
}

static void expect_pitch(void)
{
    static const char *const columns[PITCH_SIZE] = {"frequency_hz", "confidence", "guess_hz"};
    phast_table *table;
    ck_assert_int_eq(phast_pitch(ctx, sound, LENGTH, 1, RATE, opts, &table), PHAST_OK);
    expected = make_frames(phast_table_length(table), PITCH_SIZE);
    for (int64_t i = 0; i < expected.capacity * PITCH_SIZE; i++)
        expected.values[i] =
            (float)phast_table_column(table, columns[i % PITCH_SIZE])[i / PITCH_SIZE];
    phast_table_free(table);
}

static void expect_batch(int32_t kind)
{
    if (kind == PHAST_STREAM_PITCH) {
        expect_pitch();
        return;
    }
    phast_tfr *tfr;
    ck_assert_int_eq((kind == PHAST_STREAM_ITFR ? phast_itfr : phast_clawt)(ctx, sound, LENGTH, 1,
                                                                            RATE, opts, &tfr),
                     PHAST_OK);
    const phast_grid *grid = phast_tfr_grid(tfr);
    expected = make_frames(phast_grid_frames(grid), phast_grid_rows(grid) * phast_tfr_planes(tfr));
    memcpy(expected.values, phast_tfr_values(tfr),
           (size_t)expected.capacity * expected.size * sizeof(float));
    phast_tfr_free(tfr);
}

static void assert_same_bits(void)
{
    ck_assert_int_eq(pulled.count, expected.capacity);
    ck_assert_uint_eq(pulled.size, expected.size);
    const size_t bytes = (size_t)pulled.count * pulled.size * sizeof(float);
    ck_assert(!memcmp(pulled.values, expected.values, bytes));
}

START_TEST(however_it_is_cut_a_stream_gives_the_bits_of_the_batch_call)
{
    static const int64_t cuts[] = {1, 333, LENGTH};
    expect_batch(_i);
    open_stream(_i, RATE, -1, 4);
    for (int cut = 0; cut < 3; cut++) {
        feed(sound, LENGTH, cuts[cut]);
        finish();
        assert_same_bits();
        ck_assert_int_eq(phast_stream_reset(ctx, stream, 0), PHAST_OK);
        pulled.count = 0;
    }
}
END_TEST

START_TEST(so_does_a_part_at_another_hop)
{
    set("hop", 0.0123);
    set("time_origin", 10);
    set("start", 10.7);
    set("end", 11.5);
    expect_batch(_i);
    open_stream(_i, RATE, LENGTH, 4);
    ck_assert_int_eq(phast_grid_frames(phast_stream_grid(stream)), expected.capacity);
    feed(sound, LENGTH, 500);
    finish();
    assert_same_bits();
}
END_TEST

static void *push_all(void *failure)
{
    phast_status status = PHAST_OK;
    for (int64_t done = 0, taken; done < LENGTH && !status; done += taken) {
        const int64_t offered = LENGTH - done < 64 ? LENGTH - done : 64;
        status = phast_stream_push(stream, sound + done, offered, &taken);
        sched_yield();
    }
    *(phast_status *)failure = status | phast_stream_flush(stream);
    return NULL;
}

START_TEST(one_thread_pushes_while_another_pulls)
{
    expect_batch(_i);
    set("threads", 2);
    open_stream(_i, RATE, -1, 4);
    pthread_t pusher;
    phast_status failure = PHAST_OK;
    ck_assert_int_eq(pthread_create(&pusher, NULL, push_all, &failure), 0);
    while (!phast_stream_finished(stream)) {
        drain(7);
        sched_yield();
    }
    ck_assert_int_eq(pthread_join(pusher, NULL), 0);
    ck_assert_int_eq(failure, PHAST_OK);
    assert_same_bits();
}
END_TEST

START_TEST(a_reset_forgets_the_input_and_moves_the_clock)
{
    expect_batch(_i);
    open_stream(_i, RATE, -1, 4);
    feed(sound + 700, LENGTH - 1500, 900);
    ck_assert_int_eq(phast_stream_reset(ctx, stream, 42.5), PHAST_OK);
    pulled.count = 0;
    ck_assert_double_eq(phast_grid_time(phast_stream_grid(stream), 0), 42.5);
    ck_assert_int_eq(phast_grid_frames(phast_stream_grid(stream)), -1);
    feed(sound, LENGTH, 900);
    finish();
    assert_same_bits();
}
END_TEST

/* The longest that any frame waited, in seconds of input, when pushed `step` samples at a time. */
static double longest_wait(double rate, double seconds, int step)
{
    double longest = 0;
    for (int64_t pushed = step; (double)pushed < seconds * rate; pushed += step) {
        feed(sound + pushed % 1000, step, step);
        const double waiting = phast_grid_time(phast_stream_grid(stream), (double)pulled.count);
        longest = fmax(longest, (double)pushed / rate - waiting);
    }
    return longest;
}

START_TEST(the_reported_latency_is_kept_and_is_not_idle)
{
    if (_i > PHAST_STREAM_PITCH)
        set("hop", 0.037);
    open_stream(1 + (_i - 1) % 3, RATE, -1, 30);
    const double latency = phast_stream_latency(stream);
    const double wait = longest_wait(RATE, 2.5 * latency, 5);
    ck_assert_double_le(wait, latency);
    ck_assert_double_ge(wait, 0.7 * latency);
}
END_TEST

START_TEST(low_latency_pitch_from_80_hertz_waits_at_most_a_second_and_a_half)
{
    static const double rates[] = {8000, 44100, 48000};
    ck_assert_int_eq(phast_opts_set(ctx, opts, "fmax", "auto"), PHAST_OK);
    ck_assert_int_eq(phast_opts_set(ctx, opts, "time_scale", "auto"), PHAST_OK);
    set("fmin", 80);
    set("low_latency", 1);
    open_stream(PHAST_STREAM_PITCH, rates[_i], -1, 4);
    ck_assert_double_le(phast_stream_latency(stream), 1.5);
    if (_i == 0)
        ck_assert_double_le(longest_wait(rates[_i], 2.5, 40), phast_stream_latency(stream));
}
END_TEST

START_TEST(one_thread_starts_none_and_two_start_some)
{
    const int before = count_threads();
    set("threads", _i);
    open_stream(PHAST_STREAM_PITCH, RATE, -1, 4);
    feed(sound, LENGTH / 4, LENGTH);
    finish();
    if (_i == 1)
        ck_assert_int_eq(count_threads(), before);
    else
        ck_assert_int_gt(count_threads(), before);
}
END_TEST

/* A slow signal keeps an hour cheap, and its frames are no whole number of samples. */
START_TEST(a_note_after_an_hour_is_at_its_time)
{
    enum { SLOW_RATE = 30, SECONDS = 3700 };
    const double centre = 3650.3;
    float *slow = calloc((size_t)SLOW_RATE * SECONDS, sizeof *slow);
    for (int i = 0; i < SLOW_RATE * SECONDS; i++) {
        const double time = (double)i / SLOW_RATE - centre;
        slow[i] = (float)(exp(-time * time / 50) * cos(TURN * 5 * time));
    }
    set("fmin", 4.7);
    set("fmax", 5.3);
    set("time_scale", 0.413);
    open_stream(PHAST_STREAM_ITFR, SLOW_RATE, -1, SECONDS);
    feed(slow, (int64_t)SLOW_RATE * SECONDS, 1024);
    finish();
    free(slow);
    double sum = 0;
    double moment = 0;
    for (int64_t frame = 0; frame < pulled.count; frame++)
        for (size_t row = 0; row < pulled.size; row++) {
            const double value = pulled.values[(size_t)frame * pulled.size + row];
            sum += value;
            moment += value * (double)frame;
        }
    const phast_grid *grid = phast_stream_grid(stream);
    ck_assert_double_eq_tol(phast_grid_time(grid, moment / sum), centre, phast_grid_hop(grid));
}
END_TEST

START_TEST(push_takes_what_fits_and_stops_at_a_bad_sample)
{
    open_stream(PHAST_STREAM_CLAWT, RATE, -1, 600);
    int64_t taken;
    sound[5000] = NAN;
    sound[10] = INFINITY;
    ck_assert_int_eq(phast_stream_push(stream, sound, LENGTH, &taken), PHAST_ERROR_INPUT);
    ck_assert_int_eq(taken, 10);
    ck_assert_int_eq(phast_stream_push(stream, NULL, 0, &taken), PHAST_OK);
    for (int pushes = 0; pushes == 0 || taken == 4000; pushes++) {
        ck_assert_int_lt(pushes, 250);
        ck_assert_int_eq(phast_stream_push(stream, sound + 11, 4000, &taken), PHAST_OK);
    }
    ck_assert_int_eq(phast_stream_push(stream, sound + 11, LENGTH - 11, &taken), PHAST_OK);
    ck_assert_int_eq(taken, 0);
    drain(16);
    ck_assert_int_eq(phast_stream_push(stream, sound, 10, &taken), PHAST_OK);
    ck_assert_int_eq(taken, 10);
}
END_TEST

START_TEST(a_stream_may_end_with_one_sample_or_none)
{
    open_stream(_i, RATE, -1, 1);
    ck_assert(!phast_stream_finished(stream));
    finish();
    ck_assert_int_eq(pulled.count, 0);
    int64_t taken;
    ck_assert_int_eq(phast_stream_push(stream, sound, 1, &taken), PHAST_ERROR_STATE);
    ck_assert_int_eq(phast_stream_reset(ctx, stream, 0), PHAST_OK);
    feed(sound + 100, 1, 1);
    finish();
    ck_assert_int_eq(pulled.count, 1);
}
END_TEST

START_TEST(wrong_arguments_are_refused)
{
    ck_assert_int_eq(phast_stream_open(ctx, 0, 1, RATE, -1, opts, &stream), PHAST_ERROR_ARGUMENT);
    ck_assert_int_eq(phast_stream_open(ctx, 1, 0, RATE, -1, opts, &stream), PHAST_ERROR_ARGUMENT);
    ck_assert_int_eq(phast_stream_open(ctx, 1, 1, RATE, -2, opts, &stream), PHAST_ERROR_ARGUMENT);
    ck_assert_ptr_null(stream);
    open_stream(PHAST_STREAM_PITCH, RATE, -1, 1);
    int64_t count;
    ck_assert_int_eq(phast_stream_push(stream, NULL, 1, &count), PHAST_ERROR_ARGUMENT);
    ck_assert_int_eq(phast_stream_push(stream, sound, -1, &count), PHAST_ERROR_ARGUMENT);
    ck_assert_int_eq(phast_stream_pull(ctx, stream, NULL, 1, &count), PHAST_ERROR_ARGUMENT);
    ck_assert_int_eq(phast_stream_pull(ctx, stream, sound, -1, &count), PHAST_ERROR_ARGUMENT);
    ck_assert_int_eq(phast_stream_reset(ctx, stream, NAN), PHAST_ERROR_ARGUMENT);
}
END_TEST

void add_tests(TCase *tests)
{
    const int first = PHAST_STREAM_ITFR;
    const int end = PHAST_STREAM_PITCH + 1;
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, however_it_is_cut_a_stream_gives_the_bits_of_the_batch_call, first,
                        end);
    tcase_add_loop_test(tests, so_does_a_part_at_another_hop, first, end);
    tcase_add_loop_test(tests, one_thread_pushes_while_another_pulls, first, end);
    tcase_add_loop_test(tests, a_reset_forgets_the_input_and_moves_the_clock, first, end);
    tcase_add_loop_test(tests, the_reported_latency_is_kept_and_is_not_idle, first, end + 3);
    tcase_add_loop_test(tests, low_latency_pitch_from_80_hertz_waits_at_most_a_second_and_a_half, 0,
                        3);
    tcase_add_loop_test(tests, one_thread_starts_none_and_two_start_some, 1, 3);
    tcase_add_test(tests, a_note_after_an_hour_is_at_its_time);
    tcase_add_test(tests, push_takes_what_fits_and_stops_at_a_bad_sample);
    tcase_add_loop_test(tests, a_stream_may_end_with_one_sample_or_none, first, end);
    tcase_add_test(tests, wrong_arguments_are_refused);
}
