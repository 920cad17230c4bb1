/* What is too large is refused before it is allocated, and what is of the wrong kind is refused. */
#include "ordeal.h"
#include "platform.h"

/* Beyond what is mapped already, since a sanitizer maps terabytes. Only Linux has such a cap. */
static void cap_memory(void)
{
#if defined(__linux__)
    enum { HEADROOM = 1 << 30 };
    struct rlimit cap;
    ck_assert(!getrlimit(RLIMIT_AS, &cap));
    cap.rlim_cur = address_space_in_use() + HEADROOM;
    ck_assert(!setrlimit(RLIMIT_AS, &cap));
#endif
}

START_TEST(options_that_ask_too_much_are_refused_or_done_within_the_cap)
{
    static const char *const demands[] = {"hop=1e-13",
                                          "hop=1e-7",
                                          "hop=1e13",
                                          "time_scale=1e-13 end=0.01",
                                          "time_scale=1e13",
                                          "fmin=1e-12",
                                          "fmin=1e11 fmax=1e12",
                                          "fmin=400 fmax=300",
                                          "start=1e15",
                                          "start=0.2 end=0.1",
                                          "start=-1e15 end=1e15",
                                          "time_origin=1e15",
                                          "bpm_min=200 bpm_max=100",
                                          "channel=9"};
    for (int i = 0; i < COUNT(demands); i++) {
        char options[200];
        recording input = *calls[_i].input();
        (void)snprintf(options, sizeof options, "%s memory_limit=200 %s", input.options,
                       demands[i]);
        if (strstr(calls[_i].name, "stream") && strstr(demands[i], "hop=1e-"))
            continue; /* a stream's frames take no memory, so it may give any number of them */
        if (strstr(input.options, "from_onsets") &&
            (strstr(demands[i], "fmin") || strstr(demands[i], "time_scale")))
            continue; /* which they ignore */
        input.options = options;
        trial on = {.ctx = ctx, .opts = opts, .input = &input};
        const phast_status status = attempt(&calls[_i], &on);
        const bool refused = status == PHAST_ERROR_LIMIT || status == PHAST_ERROR_OPTION;
        ck_assert_msg((!status || refused) && !on.unsound, "%s with %s: status %d: %s",
                      calls[_i].name, demands[i], status, phast_ctx_message(ctx));
    }
}
END_TEST

static phast_status make_grid(int32_t unit, int32_t rows, int64_t frames, phast_grid **grid)
{
    return phast_grid_create(ctx, unit, PHAST_SCALE_LOG, rows, 10, 1e-4, frames, 0, 1, grid);
}

START_TEST(sizes_beyond_the_stated_limits_are_refused)
{
    const phast_status limit = PHAST_ERROR_LIMIT;
    const float one = 1;
    phast_grid *grid;
    phast_tfr *image;
    phast_model *model;
    phast_tracks *tracks;
    ASSERT_REFUSED(make_grid(PHAST_UNIT_HERTZ, 65537, 1, &grid), limit, "65536 rows");
    ASSERT_REFUSED(make_grid(PHAST_UNIT_HERTZ, 1, INT64_MAX, &grid), limit, "frames");
    ASSERT_OK(make_grid(PHAST_UNIT_HERTZ, 65536, INT64_C(1) << 40, &grid));
    ASSERT_REFUSED(phast_tfr_create(ctx, PHAST_IMAGE_CLAWT, grid, 64, &one, &image), limit,
                   "memory_limit");
    ASSERT_OK(phast_tracks_create(ctx, PHAST_UNIT_HERTZ, &tracks));
    ASSERT_REFUSED(phast_tracks_render(ctx, tracks, grid, &image), limit, "memory_limit");
    phast_tracks_free(tracks);
    phast_grid_free(grid);
    ASSERT_REFUSED(phast_itfr(ctx, &one, INT64_MAX / 2, 4, 1, opts, &image), limit, "length");
    ASSERT_REFUSED(phast_model_from_memory(ctx, &one, (64 << 20) + 1, &model), limit, "64 MB");
    ASSERT_REFUSED(phast_tracks_parse(ctx, "", SIZE_MAX, &tracks), limit, "1024 MB");

#if IS_POSIX /* where a large file need take no room */
    char path[] = "/tmp/phast-XXXXXX";
    const int sparse = mkstemp(path);
    ck_assert(sparse >= 0 && !ftruncate(sparse, INT64_C(1) << 33) && !close(sparse));
    ASSERT_REFUSED(phast_model_from_file(ctx, path, &model), limit, "64 MB");
    ASSERT_REFUSED(phast_tracks_load(ctx, path, &tracks), limit, "1024 MB");
    ck_assert(!unlink(path));
#endif
}
END_TEST

START_TEST(an_image_or_tracks_of_the_wrong_kind_are_refused)
{
    static const float zeros[4 * 4 * 15];
    const phast_status wrong = PHAST_ERROR_ARGUMENT;
    phast_grid *grid;
    phast_tfr *constellation;
    phast_tfr *picture;
    phast_tfr *image;
    phast_tracks *ratios;
    phast_tracks *tracks;
    ASSERT_OK(make_grid(PHAST_UNIT_HERTZ, 4, 4, &grid));
    ASSERT_OK(phast_tfr_create(ctx, PHAST_IMAGE_CLAWT, grid, 15, zeros, &constellation));
    ASSERT_OK(phast_tfr_create(ctx, PHAST_IMAGE_TONAL, grid, 1, zeros, &picture));
    ASSERT_OK(phast_tracks_create(ctx, PHAST_UNIT_RATIO, &ratios));
    ASSERT_REFUSED(phast_tracks_from_tfr(ctx, constellation, opts, &tracks), wrong, "plane");
    ASSERT_REFUSED(phast_metrogram(ctx, picture, opts, &image), wrong, "empogram");
    ASSERT_REFUSED(phast_tracks_render(ctx, ratios, grid, &image), wrong, "unit");
    ASSERT_REFUSED(phast_tracks_refine(ctx, ratios, zeros, 16, 1, 100, opts, &tracks), wrong, "");
    ASSERT_REFUSED(phast_tracks_fit_orders(ctx, ratios, zeros, 16, 1, 100, opts, &tracks), wrong,
                   "");
    phast_tracks_free(ratios);
    phast_tfr_free(picture);
    phast_tfr_free(constellation);
    phast_grid_free(grid);
}
END_TEST

START_TEST(a_model_of_the_wrong_kind_is_refused)
{
    phast_model *model;
    ASSERT_OK(phast_model_builtin(ctx, "tonal", &model));
    ASSERT_OK(phast_opts_set_model(ctx, opts, model));
    phast_model_free(model);
    trial on = {.ctx = ctx, .opts = opts};
    ck_assert(attempt(call_named("harmonic"), &on) && strstr(phast_ctx_message(ctx), "tonal"));
    ck_assert(attempt(call_named("pitch"), &on) && strstr(phast_ctx_message(ctx), "tonal"));
}
END_TEST

START_TEST(a_stream_survives_calls_in_any_order)
{
    static const float samples[500] = {1, -1};
    float frames[4 * 200];
    uint64_t state = 1;
    phast_stream *stream;
    ASSERT_OK(set_options(ctx, opts, "fmin=200 fmax=300 time_scale=0.01"));
    ASSERT_OK(phast_stream_open(ctx, PHAST_STREAM_ITFR, 1, 2000, -1, opts, &stream));
    ck_assert_int_le(phast_stream_frame_size(stream), 200);
    bool flushed = false;
    for (int step = 0; step < 300; step++) {
        const double choice = uniform(&state);
        int64_t count;
        if (choice < 0.4) {
            ck_assert_int_eq(phast_stream_push(stream, samples, COUNT(samples), &count),
                             flushed ? PHAST_ERROR_STATE : PHAST_OK);
        } else if (choice < 0.8) {
            ASSERT_OK(phast_stream_pull(ctx, stream, frames, 4, &count));
            ck_assert(count >= 0 && count <= 4 && (flushed || !phast_stream_finished(stream)));
        } else {
            flushed = choice < 0.9;
            ASSERT_OK(flushed ? phast_stream_flush(stream) : phast_stream_reset(ctx, stream, step));
        }
    }
    phast_stream_free(stream);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_checked_fixture(tests, cap_memory, NULL);
    tcase_add_loop_test(tests, options_that_ask_too_much_are_refused_or_done_within_the_cap, 0,
                        ANALYSIS_COUNT);
    tcase_add_test(tests, sizes_beyond_the_stated_limits_are_refused);
    tcase_add_test(tests, an_image_or_tracks_of_the_wrong_kind_are_refused);
    tcase_add_test(tests, a_model_of_the_wrong_kind_is_refused);
    tcase_add_test(tests, a_stream_survives_calls_in_any_order);
}
