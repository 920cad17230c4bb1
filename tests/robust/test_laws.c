/* The laws that the pictures obey, on seeded random mixtures of gliding notes. */
#include "ordeal.h"

enum { RATE = 4000, LENGTH = 2400, HOP = 32, MOST_DELAY = 200 * HOP, DRAWS = 3 };
enum { STRIDE = 32 * HOP }; /* a multiple of each stride of the network */

typedef phast_status (*transform)(phast_ctx *, const float *, int64_t, int32_t, double,
                                  const phast_opts *, phast_tfr **);

/* Errors are shares of the picture's norm. Most laws hold to rounding. A move that is no multiple
 * of the network's strides changes the lines' shapes a little, but must not displace them. */
static const struct {
    transform run;
    const char *options;
    double rounding, error_of_delay, error_of_transposing;
} pictures[] = {{phast_clawt, "", 5e-6, 5e-6, NAN},
                {phast_itfr, "", 5e-5, 0.1, 0.15},
                {phast_itfr, "harmonic=1", 3e-4, 0.1, 0.3}};
#define MOST_DISPLACEMENT 0.2 /* in frames or rows */

typedef struct {
    int picture;
    uint64_t seed;
    double gain;
    int delay;    /* in samples */
    double speed; /* as when a tape runs fast: the rate is that many times higher */
    int rows_up;  /* the notes' transposition, with the grid and the timing unchanged */
} variation;

static void compose(const variation *how, float *samples)
{
    uint64_t state = how->seed;
    for (int voice = 0; voice < 2; voice++) {
        const double hertz = (200 + 110 * voice + 30 * uniform(&state)) * exp2(how->rows_up / 96.0);
        const double octaves_per_second = 0.3 * (uniform(&state) - 0.5);
        const double amplitude = how->gain * (0.3 + 0.7 * uniform(&state));
        double phase = 0;
        for (int i = 0; i < LENGTH; i++) {
            phase += 2 * M_PI * hertz * exp2(octaves_per_second * i / RATE) / RATE;
            const double swell = amplitude * pow(sin(M_PI * i / LENGTH), 2);
            for (int partial = 1; partial <= 4; partial++)
                samples[how->delay + i] += (float)(swell * cos(partial * phase) / partial);
        }
    }
    /* As in any recording. Without it, the rows between the notes show only rounding errors. */
    for (int i = 0; i < LENGTH; i++)
        samples[how->delay + i] += (float)(how->gain * 1e-3 * (uniform(&state) - 0.5));
}

static phast_tfr *draw(variation how)
{
    float samples[MOST_DELAY + LENGTH] = {0};
    compose(&how, samples);
    ASSERT_OK(set_options(ctx, opts, pictures[how.picture].options));
    ASSERT_OK(phast_opts_set(ctx, opts, "precision", "f32"));
    ASSERT_OK(phast_opts_set_number(ctx, opts, "fmin", 150 * how.speed));
    ASSERT_OK(phast_opts_set_number(ctx, opts, "fmax", 500 * how.speed));
    ASSERT_OK(phast_opts_set_number(ctx, opts, "time_scale", HOP / (RATE * how.speed)));
    phast_tfr *image;
    ASSERT_OK(pictures[how.picture].run(ctx, samples, how.delay + LENGTH, 1, RATE * how.speed, opts,
                                        &image));
    return image;
}

typedef struct {
    double error;
    double frames; /* between the centroids */
    double rows;   /* the shift that best explains the error */
} discrepancy;

/* How far the varied picture is from the plain one, once the variation is undone. */
static discrepancy compare(variation how)
{
    phast_tfr *plain = draw((variation){how.picture, how.seed, 1, 0, 1, 0});
    phast_tfr *varied = draw(how);
    const int32_t rows = phast_grid_rows(phast_tfr_grid(plain));
    const int64_t frames = phast_grid_frames(phast_tfr_grid(plain));
    const int32_t planes = phast_tfr_planes(plain);
    ck_assert_int_eq(phast_grid_rows(phast_tfr_grid(varied)), rows);
    ck_assert_int_eq(phast_grid_frames(phast_tfr_grid(varied)), frames + how.delay / HOP);
    double power = 0, error = 0, slope_power = 0, along_slope = 0;
    double sums[2] = {0}, moments[2] = {0};
    for (int64_t frame = 0; frame < frames; frame++) {
        const float *before = phast_tfr_values(plain) + frame * rows * planes;
        const float *after =
            phast_tfr_values(varied) + ((frame + how.delay / HOP) * rows + how.rows_up) * planes;
        const int count = (rows - how.rows_up) * planes;
        for (int i = 0; i < count; i++) {
            const double pair[2] = {before[i], after[i] / how.gain};
            const bool inside = i >= planes && i + planes < count;
            const double slope = inside ? (before[i + planes] - before[i - planes]) / 2 : 0;
            power += pow(pair[0], 2);
            error += pow(pair[0] - pair[1], 2);
            slope_power += slope * slope;
            along_slope += slope * (pair[0] - pair[1]);
            for (int side = 0; side < 2; side++) {
                sums[side] += pair[side];
                moments[side] += pair[side] * (double)frame;
            }
        }
    }
    phast_tfr_free(plain);
    phast_tfr_free(varied);
    ck_assert_double_gt(power, 1);
    return (discrepancy){sqrt(error / power), moments[1] / sums[1] - moments[0] / sums[0],
                         along_slope / slope_power};
}

static variation unvaried(int test, uint64_t *state)
{
    *state = (uint64_t)test + 1;
    uniform(state);
    return (variation){.picture = test / DRAWS, .seed = *state + 1, .gain = 1, .speed = 1};
}

START_TEST(a_gain_scales_the_picture)
{
    uint64_t state;
    variation how = unvaried(_i, &state);
    how.gain = pow(10, -21 + 31 * uniform(&state));
    ck_assert_double_le(compare(how).error, pictures[how.picture].rounding);
}
END_TEST

START_TEST(a_delay_moves_the_picture_along)
{
    uint64_t state;
    variation how = unvaried(_i, &state);
    how.delay = HOP * (int)ceil(uniform(&state) * MOST_DELAY / HOP);
    const discrepancy found = compare(how);
    ck_assert_double_le(found.error, pictures[how.picture].error_of_delay);
    ck_assert_double_eq_tol(found.frames, 0, MOST_DISPLACEMENT);
}
END_TEST

START_TEST(a_delay_of_whole_strides_moves_it_exactly)
{
    uint64_t state;
    variation how = unvaried(_i * DRAWS, &state);
    how.delay = STRIDE * (1 + _i);
    ck_assert_double_le(compare(how).error, pictures[how.picture].rounding);
}
END_TEST

START_TEST(transposing_by_the_rate_changes_only_the_axes)
{
    uint64_t state;
    variation how = unvaried(_i, &state);
    how.speed = pow(10, -3.3 + 7 * uniform(&state)); /* rates from 1 Hz to 10 MHz */
    ck_assert_double_le(compare(how).error, pictures[how.picture].rounding);
}
END_TEST

/* Not the constellation, whose kernels narrow as they rise. */
START_TEST(transposing_the_notes_moves_the_picture_up)
{
    uint64_t state;
    variation how = unvaried(_i, &state);
    how.rows_up = (int)ceil(24 * uniform(&state));
    const discrepancy found = compare(how);
    ck_assert_double_le(found.error, pictures[how.picture].error_of_transposing);
    ck_assert_double_eq_tol(found.rows, 0, MOST_DISPLACEMENT);
}
END_TEST

void add_tests(TCase *tests)
{
    const int all = COUNT(pictures) * DRAWS;
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, a_gain_scales_the_picture, 0, all);
    tcase_add_loop_test(tests, a_delay_moves_the_picture_along, 0, all);
    tcase_add_loop_test(tests, a_delay_of_whole_strides_moves_it_exactly, 0, COUNT(pictures));
    tcase_add_loop_test(tests, transposing_by_the_rate_changes_only_the_axes, 0, all);
    tcase_add_loop_test(tests, transposing_the_notes_moves_the_picture_up, DRAWS, all);
}
