#include <complex.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "clawt/physics.h"
#include "image/raster.h"
#include "suite.h"

enum { MEMBERS = PH_PHYSICS_MEMBERS, ROWS_PER_OCTAVE = 96 };
static const double row_ratio = M_LN2 / ROWS_PER_OCTAVE;

static phast_ctx *ctx;
static ph_pool *pool;

static void set_up(void)
{
    ck_assert_int_eq(phast_ctx_create(&ctx), PHAST_OK);
    ck_assert_int_eq(ph_pool_create(ctx, 1, &pool), PHAST_OK);
}

static void tear_down(void)
{
    ph_pool_free(pool);
    phast_ctx_free(ctx);
}

/* A picture with room for `count` frames of output. A frame is a second. */
typedef struct {
    ph_physics *physics;
    phast_tfr *picture;
    float *planes;
    int rows, reach, count;
} bench;

static bench open_bench(double first_cycles, int rows, int count)
{
    bench made = {.rows = rows, .count = count};
    phast_grid grid = {
        PHAST_UNIT_HERTZ, PHAST_SCALE_LOG, rows, first_cycles, 1.0 / ROWS_PER_OCTAVE, 1, 0, 1};
    ck_assert_int_eq(ph_physics_create(ctx, &grid, &made.physics), PHAST_OK);
    made.reach = ph_physics_reach(made.physics);
    grid.frames = 2 * made.reach + count;
    ck_assert_int_eq(ph_image_create(ctx, NULL, PHAST_IMAGE_TONAL, &grid, 1, &made.picture), 0);
    made.planes = ph_alloc((size_t)count * rows * MEMBERS, sizeof(float));
    return made;
}

static void close_bench(bench *old)
{
    ph_physics_free(old->physics);
    ph_image_free(old->picture);
    ph_free(old->planes);
}

/* A straight ridge through `row` at the first frame of output. */
static void draw_ridge(const bench *on, double row, double slope, double amplitude)
{
    const double far = 2.0 * (on->reach + on->count);
    ph_raster_segment(on->picture, (ph_vertex){on->reach - far, row - slope * far, amplitude},
                      (ph_vertex){on->reach + far, row + slope * far, amplitude});
}

static void member_window(int member, double cycles, double *duration, double *sweep)
{
    static const int k[MEMBERS] = {8, 1, 8, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14};
    const double sigma = member ? 7 : 1;
    const double theta = M_PI * (k[member] - 8) / 14;
    const double variance = pow(sin(theta) / sigma, 2) + pow(sigma * cos(theta), 2);
    *duration = sqrt(variance / (2 * M_PI * cycles * row_ratio));
    *sweep = row_ratio * (pow(sigma, 2) - pow(sigma, -2)) * sin(theta) * cos(theta) / variance;
}

static double chirp_phase(double cycles, double sweep, double t)
{
    return 2 * M_PI * cycles * (fabs(sweep) < 1e-12 ? t : expm1(sweep * t) / sweep);
}

/* The wavelet transform of that ridge's sound, summed directly. */
static double transform(int member, double cycles, double ridge_cycles, double slope)
{
    enum { STEPS = 600 };
    double duration;
    double sweep;
    member_window(member, cycles, &duration, &sweep);
    double complex sum = 0;
    double weight = 0;
    for (int i = -STEPS; i <= STEPS; i++) {
        const double t = 4 * duration * i / STEPS;
        const double window = exp(-0.5 * pow(t / duration, 2));
        sum += window * cexp(I * (chirp_phase(ridge_cycles, slope * row_ratio, t) -
                                  chirp_phase(cycles, sweep, t)));
        weight += window;
    }
    return cabs(sum) / weight;
}

typedef struct {
    double cycles, row, slope;
    bool smoothed; /* some member is so narrow that it sees the width of Wu's line */
    double error;  /* allowed in power, as a share of the peak */
} ridge;

/* A first-order kernel errs by 0.12 at 0.2 cycles a frame and by 0.05 at 3.4, on gentle slopes.
 * The last is our worst case: a slow chirp, and members that are narrower than a row. */
static const ridge ridges[] = {
    {0.1, 0, 0, false, 0.002},  {0.2, 0, 0, false, 0.002},   {3.4, 0, 0, false, 0.002},
    {40, 0, 0, false, 0.003},   {0.2, 0, 0.3, false, 0.01},  {0.2, 0, 1, false, 0.01},
    {0.2, 0, -2, false, 0.05},  {0.2, 0, 4.34, false, 0.12}, {1, 0, 0.3, false, 0.02},
    {1, 0, 3, false, 0.05},     {3.4, 0, 0.3, false, 0.05},  {0.2, 0.5, 0, true, 0.002},
    {3.4, 0.3, 0, true, 0.002}, {0.2, 0, -0.23, true, 0.02}, {3.4, 0, -0.1, false, 0.11}};

static double true_power(const ridge *line, int member, int row)
{
    const double cycles = line->cycles * exp(row * row_ratio);
    if (!line->smoothed)
        return pow(transform(member, cycles, line->cycles, line->slope), 2);
    /* A tone is shared by two rows, and a chirp passes through every place between them. */
    const int places = line->slope == 0 ? 1 : 6;
    double power = 0;
    for (int i = -places; i <= places; i++) {
        const double place = (double)i / places;
        const double share = fmax(0, 1 - fabs(place - line->row)) / places;
        power +=
            share *
            pow(transform(member, cycles, line->cycles * exp(place * row_ratio), line->slope), 2);
    }
    return power;
}

START_TEST(a_lone_ridge_reads_as_its_wavelet_transform)
{
    enum { MIDDLE = 200, NEAR = 60 };
    const double amplitude = 0.3;
    const double cycles = ridges[_i].cycles;
    bench on = open_bench(cycles * exp(-MIDDLE * row_ratio), 2 * MIDDLE, 1);
    draw_ridge(&on, MIDDLE + ridges[_i].row, ridges[_i].slope, amplitude);
    ph_physics_clean(on.physics, pool, on.picture->values, 1, on.planes);
    double worst = 0;
    for (int row = -NEAR; row <= NEAR; row += abs(row) < 4 ? 1 : 8)
        for (int member = 0; member < MEMBERS; member++) {
            const double read = on.planes[(MIDDLE + row) * MEMBERS + member] / amplitude;
            worst = fmax(worst, fabs(read * read - true_power(&ridges[_i], member, row)));
        }
    ck_assert_double_le(worst, ridges[_i].error);
    close_bench(&on);
}
END_TEST

static void scatter(const bench *on, int one_in)
{
    uint32_t state = 1;
    for (int64_t i = 0; i < on->picture->grid.frames * on->rows; i++) {
        state = state * 1664525 + 1013904223;
        on->picture->values[i] = (state >> 8) % one_in ? 0 : (float)(state >> 16) / 65536;
    }
}

/* The kernel of physics.c, summed over every pixel and 50 times within each. */
static double plain_operator(const bench *on, int frame, int row, int member)
{
    enum { STEPS = 50 };
    const double cycles = ph_grid_row_value(&on->picture->grid, row);
    double duration;
    double sweep;
    member_window(member, cycles, &duration, &sweep);
    double sum = 0;
    for (int64_t i = 0; i < on->picture->grid.frames * on->rows; i++)
        for (int step = 0; step < STEPS && on->picture->values[i] != 0; step++) {
            const int64_t from = i / on->rows - on->reach - frame;
            const double t = (double)from + (step + 0.5) / STEPS - 0.5;
            const double apart = ph_grid_row_value(&on->picture->grid, (double)(i % on->rows)) -
                                 cycles * exp(sweep * t);
            sum += on->picture->values[i] *
                   exp(-pow(t / duration, 2) - pow(2 * M_PI * apart * duration, 2));
        }
    return sum / (STEPS * sqrt(M_PI) * duration);
}

START_TEST(the_operator_matches_a_plain_sum)
{
    bench on = open_bench(0.3, 40, 40);
    for (int i = 0; i < 4; i++)
        draw_ridge(&on, 7.3 * i, 0.45 * i - 0.2, 1.0 / (i + 1));
    ph_physics_apply(on.physics, pool, on.picture->values, on.count, on.planes);
    double worst = 0;
    for (int frame = 0; frame < on.count; frame += 13)
        for (int member = 0; member < MEMBERS; member++) {
            const double truth = plain_operator(&on, frame, frame, member);
            const float read = on.planes[(frame * on.rows + frame) * MEMBERS + member];
            worst = fmax(worst, fabs(read - truth));
        }
    ck_assert_double_le(worst, 0.01);
    close_bench(&on);
}
END_TEST

START_TEST(cuts_threads_and_gain_change_no_bit)
{
    static const int cuts[] = {0, 1, 34, 98, 100};
    const float gain = _i ? 0x1p-70F : 0x1p60F;
    bench on = open_bench(2, 50, 100);
    scatter(&on, 5);
    ph_physics_clean(on.physics, pool, on.picture->values, on.count, on.planes);
    for (int64_t i = 0; i < on.picture->grid.frames * on.rows; i++)
        on.picture->values[i] *= gain;
    ph_pool *three;
    ck_assert_int_eq(ph_pool_create(ctx, 3, &three), PHAST_OK);
    const int frame_size = on.rows * MEMBERS;
    float *pieces = ph_alloc((size_t)on.count * frame_size, sizeof *pieces);
    for (size_t i = 0; i + 1 < sizeof cuts / sizeof *cuts; i++)
        ph_physics_clean(on.physics, three, on.picture->values + cuts[i] * on.rows,
                         cuts[i + 1] - cuts[i], pieces + cuts[i] * frame_size);
    int differing = 0;
    for (int i = 0; i < on.count * frame_size; i++)
        differing += pieces[i] != on.planes[i] * gain;
    ck_assert_int_eq(differing, 0);
    ck_assert_float_gt(on.planes[frame_size / 2], 0);
    ph_free(pieces);
    ph_pool_free(three);
    close_bench(&on);
}
END_TEST

START_TEST(close_ridges_add_in_power_without_cross_terms)
{
    bench both = open_bench(1, 40, 1);
    bench lower = open_bench(1, 40, 1);
    bench upper = open_bench(1, 40, 1);
    draw_ridge(&both, 18.3, 0, 1);
    draw_ridge(&both, 21.6, 0, 0.5);
    draw_ridge(&lower, 18.3, 0, 1);
    draw_ridge(&upper, 21.6, 0, 0.5);
    bench *all[] = {&both, &lower, &upper};
    for (int i = 0; i < 3; i++)
        ph_physics_clean(all[i]->physics, pool, all[i]->picture->values, 1, all[i]->planes);
    for (int i = 0; i < both.rows * MEMBERS; i++)
        ck_assert_float_eq_tol(both.planes[i], hypotf(lower.planes[i], upper.planes[i]), 1e-5);
    for (int i = 0; i < 3; i++)
        close_bench(all[i]);
}
END_TEST

START_TEST(a_kernel_too_long_is_refused)
{
    const phast_grid grid = {PHAST_UNIT_HERTZ, PHAST_SCALE_LOG, 10, 1e-6, 1.0 / 96, 1, 0, 1};
    ph_physics *physics;
    ck_assert_int_eq(ph_physics_create(ctx, &grid, &physics), PHAST_ERROR_LIMIT);
    ck_assert_ptr_nonnull(strstr(phast_ctx_message(ctx), "time_scale"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, a_lone_ridge_reads_as_its_wavelet_transform, 0,
                        sizeof ridges / sizeof *ridges);
    tcase_add_test(tests, the_operator_matches_a_plain_sum);
    tcase_add_loop_test(tests, cuts_threads_and_gain_change_no_bit, 0, 2);
    tcase_add_test(tests, close_ridges_add_in_power_without_cross_terms);
    tcase_add_test(tests, a_kernel_too_long_is_refused);
}
