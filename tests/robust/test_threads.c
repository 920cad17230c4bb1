/* Run these under ThreadSanitizer too. */
#include <pthread.h>

#include "ordeal.h"

enum { MOST_THREADS = 8 };

static pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER; /* shut until all have started */

/* oneDNN is not instrumented, so the sanitizer cannot see how it guards its static objects. */
const char *__tsan_default_suppressions(void);
const char *__tsan_default_suppressions(void)
{
    return "race:libdnnl.so\n";
}

typedef struct {
    const call *what;
    trial on;
    phast_status status;
} errand;

static void *run_errand(void *user)
{
    errand *mine = user;
    mine->status = phast_ctx_create(&mine->on.ctx);
    pthread_mutex_lock(&gate);
    pthread_mutex_unlock(&gate);
    if (!mine->status)
        mine->status = attempt(mine->what, &mine->on);
    phast_ctx_free(mine->on.ctx);
    return NULL;
}

/* The threads go first, so that they also race to be the library's first user. */
static void assert_all_agree(const call *what, int count)
{
    errand errands[MOST_THREADS];
    pthread_t threads[MOST_THREADS];
    ck_assert(!pthread_mutex_lock(&gate));
    for (int i = 0; i < count; i++) {
        errands[i] = (errand){.what = what, .on = {.opts = opts}};
        ck_assert(!pthread_create(&threads[i], NULL, run_errand, &errands[i]));
    }
    pthread_mutex_unlock(&gate);
    for (int i = 0; i < count; i++)
        ck_assert(!pthread_join(threads[i], NULL));
    ASSERT_OK(phast_opts_set(ctx, opts, "threads", "1"));
    const uint64_t alone = undisturbed(what);
    for (int i = 0; i < count; i++)
        ck_assert_msg(!errands[i].status && errands[i].on.digest == alone,
                      "%s differs on thread %d", what->name, i);
}

START_TEST(eight_threads_that_share_a_model_give_one_threads_bits)
{
    phast_model *model;
    ASSERT_OK(phast_model_builtin(ctx, "tonal", &model));
    ASSERT_OK(phast_opts_set_model(ctx, opts, model));
    phast_model_free(model); /* the options keep it */
    assert_all_agree(call_named("itfr"), MOST_THREADS);
}
END_TEST

START_TEST(every_call_may_run_on_two_threads_that_each_start_their_own)
{
    ASSERT_OK(phast_opts_set(ctx, opts, "threads", "3"));
    assert_all_agree(&calls[_i], 2); /* which is enough for the sanitizer to see any race */
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, eight_threads_that_share_a_model_give_one_threads_bits);
    tcase_add_loop_test(tests, every_call_may_run_on_two_threads_that_each_start_their_own, 0,
                        CALL_COUNT);
}
