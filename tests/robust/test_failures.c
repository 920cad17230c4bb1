/* Each allocation fails in turn, and each progress call cancels. The linker sends the library's
 * calloc and free here. Those of FFTW, oneDNN and jansson are their own.
 *
 * A call is made once. At each place where it could fail the process forks, and it fails in the
 * child, so the work before that place is not repeated. */
#include <execinfo.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "ordeal.h"

/* Every child uses its context again. One in so many repeats the whole call in it, which is slow,
 * and leaves through exit, where a sanitizer looks for the leaks of the other libraries. */
enum { THOROUGH_EVERY = 32 };

typedef enum { SURVIVED, WRONG_STATUS = 100, UNEXPLAINED, WENT_ON, SPOILT, LEAKED } verdict;

static struct {
    phast_status fault; /* which kind to cause, or PHAST_OK for none */
    long places, alive;
    bool counting; /* not while Check asserts, since it allocates too */
    bool in_child, disorderly;
    long first_bad_place;
    int its_ending;
} run;

#ifdef __SANITIZE_ADDRESS__
enum { SANITIZED = true };
#else
enum { SANITIZED = false };
#endif

/* A sanitizer makes a fork slow. So under one, each chain of calls fails on its first, second,
 * fourth and eighth visit, and so on. The plain build fails every visit. */
static bool is_due(void)
{
    enum { DEPTH = 64, CHAINS = 1 << 14 };
    static struct {
        uint64_t hash, visits;
    } chains[CHAINS];
    void *callers[DEPTH];
    uint64_t hash = 0;
    for (int i = backtrace(callers, DEPTH); i--;)
        hash = (hash ^ (hash >> 29) ^ (uintptr_t)callers[i]) * UINT64_C(0x100000001b3);
    const size_t slot = (hash >> 32) % CHAINS;
    const uint64_t before = chains[slot].hash == hash ? chains[slot].visits : 0;
    chains[slot].hash = hash;
    chains[slot].visits = before + 1;
    return !(before & (before + 1));
}

/* True in the child. */
static bool fails_here(phast_status fault)
{
    if (run.fault != fault || run.in_child || (SANITIZED && !is_due()))
        return false;
    run.places++;
    const pid_t child = fork();
    int ending = -1;
    run.in_child = child == 0;
    if (child && (waitpid(child, &ending, 0) != child || ending) && !run.first_bad_place) {
        run.first_bad_place = run.places;
        run.its_ending = ending;
    }
    return run.in_child;
}

void *__real_calloc(size_t count, size_t size);
void *__real_malloc(size_t size);
void __real_free(void *memory);

/* A jansson that is linked statically sends its frees here too, so its allocations must count. */
void *__wrap_malloc(size_t size)
{
    run.alive += run.counting;
    return __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    if (fails_here(PHAST_ERROR_MEMORY))
        return NULL;
    run.alive += run.counting;
    return __real_calloc(count, size);
}

void __wrap_free(void *memory)
{
    run.alive -= run.counting && memory;
    __real_free(memory);
}

static int32_t report(void *unused, double done)
{
    (void)unused;
    run.disorderly |= !(done >= 0 && done <= 1);
    run.disorderly |= run.in_child && run.fault == PHAST_ERROR_CANCELLED;
    return fails_here(PHAST_ERROR_CANCELLED);
}

static verdict judge(trial *on, phast_status status, const call *again, uint64_t digest)
{
    if (status != run.fault || on->unsound)
        return WRONG_STATUS;
    if (run.disorderly)
        return WENT_ON;
    if (on->ctx && !*phast_ctx_message(on->ctx))
        return UNEXPLAINED;
    phast_ctx_set_progress(on->ctx, NULL, NULL);
    if (on->ctx && (attempt(again, on) || on->digest != digest))
        return SPOILT;
    phast_ctx_free(on->ctx);
    return run.alive ? LEAKED : SURVIVED;
}

static void suffer(const call *what, phast_status fault)
{
    const call *quick = call_named("csv");
    const uint64_t digest = undisturbed(what), quick_digest = undisturbed(quick);
    tear_down(); /* a small process forks faster */
    set_up();
    trial on = {.opts = opts};
    run.fault = fault;
    run.counting = true;
    phast_status status = phast_ctx_create(&on.ctx);
    phast_ctx_set_progress(on.ctx, report, NULL);
    if (!status)
        status = attempt(what, &on);
    if (run.in_child && run.places % THOROUGH_EVERY == 2)
        exit((int)judge(&on, status, what, digest));
    if (run.in_child)
        _exit((int)judge(&on, status, quick, quick_digest));
    phast_ctx_free(on.ctx);
    run.fault = PHAST_OK;
    run.counting = false;
    ck_assert(!status && on.digest == digest && !run.alive && !run.disorderly);
    ck_assert_msg(!run.first_bad_place, "%s, at %ld of %ld: verdict %d, signal %d", what->name,
                  run.first_bad_place, run.places, WEXITSTATUS(run.its_ending),
                  WTERMSIG(run.its_ending));
}

START_TEST(each_allocation_may_fail)
{
    suffer(&calls[_i], PHAST_ERROR_MEMORY);
    ck_assert_int_gt(run.places, 2);
}
END_TEST

START_TEST(each_report_may_cancel)
{
    const char *name = calls[_i].name;
    suffer(&calls[_i], PHAST_ERROR_CANCELLED);
    ck_assert_msg(run.places || strstr(name, "stream") || !strcmp(name, "models"),
                  "%s reports no progress", name);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, each_allocation_may_fail, 0, CALL_COUNT);
    tcase_add_loop_test(tests, each_report_may_cancel, 0, CALL_COUNT);
}
