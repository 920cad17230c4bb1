/* The host's state is its own: it changes none of our results, and we change none of it. */
#include <fenv.h>
#include <locale.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#include "ordeal.h"
#include "platform.h"

static uint64_t expected[CALL_COUNT];

static void learn_digests(void)
{
    for (int i = 0; i < CALL_COUNT; i++)
        expected[i] = undisturbed(&calls[i]);
}

/* In a new context, so that no plan is left from before. */
static bool gives(const call *what, uint64_t digest, phast_progress_fn progress, void *user)
{
    trial on = {.opts = opts};
    const bool made = !phast_ctx_create(&on.ctx);
    phast_ctx_set_progress(on.ctx, progress, user);
    const bool same = made && !attempt(what, &on) && on.digest == digest;
    phast_ctx_free(on.ctx);
    return same;
}

#if defined(__GLIBC__)

#include <ftw.h>
#include <spawn.h>

static int remove_entry(const char *path, const struct stat *facts, int type, struct FTW *place)
{
    (void)facts;
    (void)type;
    (void)place;
    return remove(path);
}

/* Few machines have such a locale installed, so this compiles one from the package `locales`. */
static void use_decimal_commas(void)
{
    char folder[] = "/tmp/phast-XXXXXX";
    char path[64];
    ck_assert_ptr_nonnull(mkdtemp(folder));
    (void)snprintf(path, sizeof path, "%s/commas", folder);
    char *const command[] = {"localedef", "-i", "de_DE", "-f", "ISO-8859-1", path, NULL};
    pid_t child;
    ck_assert(!posix_spawnp(&child, *command, NULL, NULL, command, environ) && exits_well(child));
    ck_assert(!setenv("LOCPATH", folder, 1) && setlocale(LC_NUMERIC, "commas"));
    ck_assert(!unsetenv("LOCPATH") && !nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS));
}

#else

static void use_decimal_commas(void)
{
    ck_assert_ptr_nonnull(setlocale(LC_NUMERIC, IS_POSIX ? "de_DE" : "de-DE"));
}

/* Only glibc can turn traps on. */
#define feenableexcept(traps) ((void)(traps))
#define fegetexcept() 0

#endif

static bool writes_commas(void)
{
    char text[8];
    (void)snprintf(text, sizeof text, "%.1f", 0.5);
    return !strcmp(text, "0,5");
}

static bool keeps_denormals(void)
{
    volatile float smallest = 0x1p-149F;
    return smallest * 3 > smallest;
}

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

static int32_t cancel_unless_hosts_state(void *traps, double done)
{
    (void)done;
    return !writes_commas() || !keeps_denormals() || fegetround() != FE_TOWARDZERO ||
           fegetexcept() != *(const int *)traps;
}

/* The calls' own arithmetic on their arguments must be exact for this, or round the same way. */
START_TEST(the_locale_and_the_floating_point_mode_stay_the_hosts)
{
    ASSERT_OK(phast_opts_set(ctx, opts, "threads", "2"));
    learn_digests();
    use_decimal_commas();
    ck_assert(!fesetround(FE_TOWARDZERO));
    feenableexcept(TRAPS);
    int traps = fegetexcept(); /* some processors have none */
    for (int i = 0; i < CALL_COUNT; i++) {
        ck_assert_msg(gives(&calls[i], expected[i], cancel_unless_hosts_state, &traps),
                      "%s differs", calls[i].name);
        ck_assert_msg(!cancel_unless_hosts_state(&traps, 1), "%s changed it", calls[i].name);
    }
    char text[2048];
    ASSERT_OK(phast_opts_set_number(ctx, opts, "hop", 0.125));
    phast_opts_get(opts, "hop", text, sizeof text);
    ck_assert_str_eq(text, "0.125");
    ASSERT_REFUSED(phast_opts_set(ctx, opts, "denoise", "0,5"), PHAST_ERROR_OPTION, "from 0 to 1");
    ck_assert(!fesetenv(FE_DFL_ENV) && setlocale(LC_NUMERIC, "C"));
}
END_TEST

#if IS_POSIX
START_TEST(a_child_that_is_forked_after_threaded_work_gets_the_same_bits)
{
    ASSERT_OK(phast_opts_set(ctx, opts, "threads", "4"));
    const call *what = call_named("tracks");
    const uint64_t digest = undisturbed(what);
    const pid_t child = fork();
    if (child == 0) {
        trial on = {.ctx = ctx, .opts = opts}; /* with the parent's plans */
        alarm(200);
        _exit(attempt(what, &on) || on.digest != digest || !gives(what, digest, NULL, NULL));
    }
    ck_assert(exits_well(child));
    ck_assert(undisturbed(what) == digest);
}
END_TEST
#endif

static atomic_bool enough;

/* localeconv fills one struct for the whole process, from the locale of whoever called it last. */
static void *ask_for_the_decimal_point(void *unused)
{
    (void)unused;
    while (!enough)
        (void)localeconv();
    return NULL;
}

START_TEST(json_is_read_while_another_thread_has_decimal_commas)
{
    phast_tracks *tracks;
    use_decimal_commas();
    pthread_t other;
    ck_assert(!pthread_create(&other, NULL, ask_for_the_decimal_point, NULL));
    phast_status status = PHAST_OK;
    for (int i = 0; i < 3000 && !status; i++) {
        status = phast_tracks_load(ctx, KEPT_FOLDER "/tracks-1.json", &tracks);
        phast_tracks_free(tracks);
    }
    enough = true;
    ck_assert(!pthread_join(other, NULL) && setlocale(LC_NUMERIC, "C"));
    ASSERT_OK(status);
}
END_TEST

#ifdef _OPENMP
START_TEST(the_hosts_openmp_works_around_ours)
{
    enum { TEAM = 3 };
    omp_set_num_threads(TEAM);
    const call *what = call_named("itfr");
    const uint64_t digest = undisturbed(what);
    ck_assert_int_eq(omp_get_max_threads(), TEAM);
    int agreeing = 0;
#pragma omp parallel reduction(+ : agreeing)
    agreeing += gives(what, digest, NULL, NULL) && omp_get_max_threads() == TEAM;
    ck_assert_int_eq(agreeing, TEAM);
}
END_TEST
#endif

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, the_locale_and_the_floating_point_mode_stay_the_hosts);
#if IS_POSIX
    tcase_add_test(tests, a_child_that_is_forked_after_threaded_work_gets_the_same_bits);
#endif
    tcase_add_test(tests, json_is_read_while_another_thread_has_decimal_commas);
#ifdef _OPENMP
    tcase_add_test(tests, the_hosts_openmp_works_around_ours);
#endif
}
