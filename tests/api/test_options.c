#include <math.h>
#include <string.h>

#include <phast/phast.h>

#include "suite.h"

static phast_ctx *ctx;
static phast_opts *opts;

static void set_up(void)
{
    ck_assert_int_eq(phast_ctx_create(&ctx), PHAST_OK);
    ck_assert_int_eq(phast_opts_create(ctx, &opts), PHAST_OK);
}

static void tear_down(void)
{
    phast_opts_free(opts);
    phast_ctx_free(ctx);
}

static void assert_reads(const char *name, const char *expected)
{
    char text[128];
    ck_assert_uint_eq(phast_opts_get(opts, name, text, sizeof text), strlen(expected));
    ck_assert_str_eq(text, expected);
}

START_TEST(every_option_starts_at_its_default)
{
    ck_assert_int_gt(phast_option_count(), 20);
    for (int32_t i = 0; i < phast_option_count(); i++)
        assert_reads(phast_option_name(i), phast_option_default(i));
    ck_assert_ptr_null(phast_option_name(phast_option_count()));
}
END_TEST

START_TEST(values_read_back_and_auto_restores_the_default)
{
    static const char *const cases[][4] = {{"fmin", "27.50", "27.5", "auto"},
                                           {"harmonic", "1", "true", "false"},
                                           {"precision", "f32", "f32", "best"},
                                           {"orders", "0.5, 1,4", "0.5,1,4", "auto"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        ck_assert_int_eq(phast_opts_set(ctx, opts, cases[i][0], cases[i][1]), PHAST_OK);
        assert_reads(cases[i][0], cases[i][2]);
        ck_assert_int_eq(phast_opts_set(ctx, opts, cases[i][0], "auto"), PHAST_OK);
        assert_reads(cases[i][0], cases[i][3]);
    }
    ck_assert_int_eq(phast_opts_set_number(ctx, opts, "hop", 150 / 44100.0), PHAST_OK);
    ck_assert_double_eq(phast_opts_get_number(opts, "hop"), 150 / 44100.0);
}
END_TEST

START_TEST(an_impossible_value_is_refused_with_the_range)
{
    static const char *const cases[][3] = {{"denoise", "2", "from 0 to 1"},
                                           {"denoise", "nan", "from 0 to 1"},
                                           {"fmin", "12Hz", "Hz"},
                                           {"threads", "1.5", "whole number"},
                                           {"beats_per_bar", "3,4.5", "2 to 12"},
                                           {"precision", "f64", "best f32 bf16"},
                                           {"harmonic", "maybe", "true false"},
                                           {"colour", "1", "no option 'colour'"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        ck_assert_int_eq(phast_opts_set(ctx, opts, cases[i][0], cases[i][1]), PHAST_ERROR_OPTION);
        ck_assert_ptr_nonnull(strstr(phast_ctx_message(ctx), cases[i][2]));
    }
    ck_assert(isnan(phast_opts_get_number(opts, "fmin")));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, every_option_starts_at_its_default);
    tcase_add_test(tests, values_read_back_and_auto_restores_the_default);
    tcase_add_test(tests, an_impossible_value_is_refused_with_the_range);
}
