/* Building, reading, choosing, moving and drawing sets of tracks. */
#include <stdbool.h>

#include "tracks.h"

START_TEST(a_glide_reads_back_at_any_time)
{
    add_glide((glide){0, 0, 1, 3, 100, 300, 0.5});
    ck_assert_int_eq(phast_tracks_id(tracks, 0), 1);
    ck_assert_double_eq(phast_tracks_order(tracks, 0), 1);
    ck_assert_double_eq_tol(curve_at(tracks, 0, PHAST_CURVE_FREQUENCY, 1.5), 150, 1e-9);
    ck_assert_double_eq_tol(curve_at(tracks, 0, PHAST_CURVE_CHIRP_RATE, 1.5), 100, 1e-9);
    ck_assert_double_eq_tol(curve_at(tracks, 0, PHAST_CURVE_PHASE, 3), 2 * M_PI * 400, 1e-9);
    ck_assert_double_eq_tol(curve_at(tracks, 0, PHAST_CURVE_AMPLITUDE, 3), 0.5, 1e-12);
    ck_assert_double_eq(curve_at(tracks, 0, PHAST_CURVE_AMPLITUDE, 3.1), 0);
    ck_assert_double_nan(curve_at(tracks, 0, PHAST_CURVE_FREQUENCY, 0.9));

    int32_t degree;
    int64_t count;
    const double *knots;
    const double *coefficients;
    ASSERT_OK(phast_tracks_spline(ctx, tracks, 0, PHAST_CURVE_PHASE, &degree, &count, &knots,
                                  &coefficients));
    ck_assert_double_eq(knots[degree], 1);
    ck_assert_double_eq(knots[count + degree], 3);
    ck_assert_double_eq_tol(coefficients[count - 1], 2 * M_PI * 400, 1e-9);
}
END_TEST

START_TEST(impossible_points_are_refused_by_index)
{
    const double good[] = {0, 1, 2};
    const double repeated[] = {0, 1, 1};
    const double missing[] = {0, NAN, 2};
    const double decibels[] = {0, -6, -12};
    const phast_status wrong = PHAST_ERROR_ARGUMENT;
    add_glide((glide){7, 0, 0, 1, 100, 100, 1});
    ASSERT_REFUSED(phast_tracks_add(ctx, tracks, 0, 0, 1, 3, repeated, good, NULL, NULL), wrong,
                   "point 2");
    ASSERT_REFUSED(phast_tracks_add(ctx, tracks, 0, 0, 1, 3, good, missing, NULL, NULL), wrong,
                   "point 1");
    ASSERT_REFUSED(phast_tracks_add(ctx, tracks, 0, 0, 1, 3, good, good, decibels, NULL), wrong,
                   "decibels");
    ASSERT_REFUSED(phast_tracks_add(ctx, tracks, 0, 0, 1, 1, good, good, NULL, NULL), wrong,
                   "2 to");
    ASSERT_REFUSED(phast_tracks_add(ctx, tracks, 7, 0, 1, 3, good, good, NULL, NULL), wrong,
                   "already");
    ASSERT_REFUSED(phast_tracks_add(ctx, tracks, 3, 3, 1, 3, good, good, NULL, NULL), wrong,
                   "parent");
    ASSERT_OK(phast_tracks_add(ctx, tracks, 2, 0, 1, 3, good, good, NULL, NULL));
    ASSERT_OK(phast_tracks_add(ctx, tracks, 0, 0, 1, 3, good, good, NULL, NULL));
    ck_assert_int_eq(phast_tracks_count(tracks), 3);
    ck_assert_int_eq(phast_tracks_id(tracks, 2), 8);
}
END_TEST

static void assert_ids(phast_tracks *set, const char *digits)
{
    ck_assert_int_eq(phast_tracks_count(set), strlen(digits));
    for (int32_t i = 0; digits[i]; i++)
        ck_assert_int_eq(phast_tracks_id(set, i), digits[i] - '0');
    phast_tracks_free(set);
}

START_TEST(selection_keeps_ids_and_descendants)
{
    static const int32_t family[][2] = {{9, 4}, {2, 0}, {4, 2}, {5, 0}, {6, 7}, {7, 6}};
    for (size_t i = 0; i < sizeof family / sizeof *family; i++)
        add_glide((glide){family[i][0], family[i][1], 0, 1, 100, 100, 1});
    phast_tracks *kept;
    ASSERT_OK(phast_tracks_select(ctx, tracks, (int32_t[]){2, 2}, 2, &kept));
    assert_ids(kept, "924");
    ASSERT_OK(phast_tracks_select(ctx, tracks, (int32_t[]){7, 5}, 2, &kept));
    assert_ids(kept, "567");
    ASSERT_OK(phast_tracks_select(ctx, tracks, NULL, 0, &kept));
    assert_ids(kept, "");
    ASSERT_REFUSED(phast_tracks_select(ctx, tracks, (int32_t[]){3}, 1, &kept), PHAST_ERROR_ARGUMENT,
                   "no track 3");
}
END_TEST

START_TEST(filters_go_by_duration_and_level)
{
    add_glide((glide){0, 0, 0, 0.1, 100, 100, 1e-20});
    add_glide((glide){0, 0, 0, 1, 200, 200, 2e-21});
    add_glide((glide){0, 0, 0, 1, 300, 300, 5e-22});
    phast_tracks *kept;
    ASSERT_OK(phast_tracks_filter(ctx, tracks, 0.5, INFINITY, &kept));
    assert_ids(kept, "23");
    ASSERT_OK(phast_tracks_filter(ctx, tracks, 0, 20, &kept));
    assert_ids(kept, "12");
}
END_TEST

START_TEST(transposing_and_stretching_are_independent)
{
    add_note();
    phast_tracks *moved;
    ASSERT_OK(phast_tracks_transform(ctx, tracks, 7, 2.5, 0.2, &moved));
    ck_assert_double_eq_tol(phast_tracks_start(moved, 0), -0.3, 1e-12);
    ck_assert_double_eq_tol(phast_tracks_end(moved, 0), 2.2, 1e-12);
    for (int i = 1; i < 20; i++) {
        const double was = i / 20.0;
        const double now = 0.2 + (was - 0.2) * 2.5;
        ck_assert_double_eq_tol(curve_at(moved, 0, PHAST_CURVE_FREQUENCY, now),
                                curve_at(tracks, 0, PHAST_CURVE_FREQUENCY, was) * exp2(7 / 12.0),
                                1e-7);
        ck_assert_double_eq_tol(curve_at(moved, 0, PHAST_CURVE_AMPLITUDE, now),
                                curve_at(tracks, 0, PHAST_CURVE_AMPLITUDE, was), 1e-12);
    }
    phast_tracks_free(moved);
    ASSERT_REFUSED(phast_tracks_transform(ctx, tracks, 0, 0, 0, &moved), PHAST_ERROR_ARGUMENT,
                   "stretch");
}
END_TEST

START_TEST(tables_hold_each_multiple_of_the_hop_and_a_summary)
{
    add_glide((glide){3, 0, 0.3, 0.7, 100, 300, 0.5});
    add_glide((glide){5, 3, -0.15, 0.05, 200, 200, 0.25});
    phast_table *table;
    ASSERT_OK(phast_tracks_sample(ctx, tracks, 0.1, &table));
    ck_assert_int_eq(phast_table_length(table), 5 + 2);
    ck_assert_double_eq_tol(phast_table_column(table, "frequency_hz")[4], 300, 1e-9);
    ck_assert_double_eq(phast_table_column(table, "time_s")[5], -0.1);
    ck_assert_double_eq(phast_table_column(table, "track")[5], 5);
    ck_assert_double_eq(phast_table_column(table, "parent")[6], 3);
    ck_assert_double_eq(phast_table_column(table, "order")[6], 2);
    phast_table_free(table);
    ASSERT_REFUSED(phast_tracks_sample(ctx, tracks, 0, &table), PHAST_ERROR_ARGUMENT, "give a hop");
    ASSERT_REFUSED(phast_tracks_sample(ctx, tracks, 1e-300, &table), PHAST_ERROR_LIMIT, "longer");

    add_note();
    ASSERT_OK(phast_tracks_summarize(ctx, tracks, &table));
    ck_assert_int_eq(phast_table_length(table), 3);
    ck_assert_double_eq_tol(phast_table_column(table, "mean")[0], 200, 1e-9);
    ck_assert_double_eq_tol(phast_table_column(table, "low")[2], 428, 0.05);
    ck_assert_double_eq_tol(phast_table_column(table, "high")[2], 452, 0.05);
    ck_assert_double_eq_tol(phast_table_column(table, "peak_amplitude")[2], 0.7, 1e-3);
    ck_assert_double_eq_tol(phast_table_column(table, "rms_amplitude")[2], 0.7 / sqrt(2), 1e-3);
    phast_table_free(table);
}
END_TEST

enum { SIDE = 40 };

static phast_tfr *render(int32_t scale, double first_row, double row_step)
{
    phast_grid *grid;
    phast_tfr *image;
    ASSERT_OK(phast_grid_create(ctx, PHAST_UNIT_HERTZ, scale, SIDE, first_row, row_step, SIDE, 0, 1,
                                &grid));
    ASSERT_OK(phast_tracks_render(ctx, tracks, grid, &image));
    phast_grid_free(grid);
    return image;
}

START_TEST(a_tone_is_shared_by_two_rows_and_its_parent_is_not_drawn)
{
    const double hertz = 100 * exp2(10.25 / 12);
    add_glide((glide){1, 0, -5, 50, 150, 150, 1});
    add_glide((glide){2, 1, -5, 50, hertz, hertz, 0.8});
    phast_tfr *image = render(PHAST_SCALE_LOG, 100, 1.0 / 12);
    for (int i = 0; i < SIDE * SIDE; i++)
        ck_assert_float_eq_tol(phast_tfr_values(image)[i],
                               i % SIDE == 10   ? 0.6
                               : i % SIDE == 11 ? 0.2
                                                : 0,
                               1e-6);
    phast_tfr_free(image);
}
END_TEST

START_TEST(each_step_along_the_major_axis_carries_the_amplitude)
{
    static const double slopes[] = {0.3, -0.9, 1.2, -7, 1e6};
    const double slope = slopes[_i];
    add_glide((glide){0, 0, 20.3 - 50, 20.3 + 50, 20 - 50 * slope, 20 + 50 * slope, 0.5});
    phast_tfr *image = render(PHAST_SCALE_LINEAR, 0, 1);
    const bool steep = fabs(slope) > 1;
    for (int major = 5; major < SIDE - 5; major++) {
        double sum = 0;
        double moment = 0;
        for (int minor = 0; minor < SIDE; minor++) {
            const float value =
                phast_tfr_values(image)[steep ? minor * SIDE + major : major * SIDE + minor];
            sum += value;
            moment += (double)value * minor;
        }
        ck_assert_double_eq_tol(sum, 0.5, 1e-5);
        ck_assert_double_eq_tol(
            moment / sum, steep ? 20.3 + (major - 20) / slope : 20 + (major - 20.3) * slope, 1e-4);
    }
    phast_tfr_free(image);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, a_glide_reads_back_at_any_time);
    tcase_add_test(tests, impossible_points_are_refused_by_index);
    tcase_add_test(tests, selection_keeps_ids_and_descendants);
    tcase_add_test(tests, filters_go_by_duration_and_level);
    tcase_add_test(tests, transposing_and_stretching_are_independent);
    tcase_add_test(tests, tables_hold_each_multiple_of_the_hop_and_a_summary);
    tcase_add_test(tests, a_tone_is_shared_by_two_rows_and_its_parent_is_not_drawn);
    tcase_add_loop_test(tests, each_step_along_the_major_axis_carries_the_amplitude, 0, 5);
}
