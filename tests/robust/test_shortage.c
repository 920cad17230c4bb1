/* The process really runs out of address space, so the allocations of oneDNN, FFTW and jansson
 * fail too. Each try is a new process, in which none of them has been used. */
#include "ordeal.h"
#include "platform.h"

enum { KB = 1 << 10, MB = 1 << 20, FINISHED = 10, REFUSED, WRONG };

static const struct {
    const char *call, *threads;
    int step;     /* between the limits that are tried, in kB */
    int finishes; /* more with threads, which start only when there is much more room */
} CASES[] = {{"itfr", "1", 1280, 2},
             {"itfr", "3", 40 * 1024, 8},
             {"stream", "1", 4096, 1},
             {"clawt", "1", 512, 2},
             {"files", "1", 128, 2}};

static int try_within(const call *what, rlim_t bytes, bool again)
{
    struct rlimit before;
    if (getrlimit(RLIMIT_AS, &before) ||
        setrlimit(RLIMIT_AS, &(struct rlimit){bytes, before.rlim_max}))
        return WRONG;
    trial on = {.ctx = ctx, .opts = opts};
    const phast_status status = attempt(what, &on);
    if (!status)
        return on.mass > 0 && !on.unsound ? FINISHED : WRONG;
    if (status != PHAST_ERROR_MEMORY || on.unsound || setrlimit(RLIMIT_AS, &before))
        return WRONG;
    return again && attempt(what, &on) ? WRONG : REFUSED;
}

/* The limit rises from no room at all until the call has finished so many times. */
START_TEST(a_shortage_of_memory_is_a_status)
{
    const call *what = call_named(CASES[_i].call);
    ASSERT_OK(phast_opts_set(ctx, opts, "threads", CASES[_i].threads));
    const rlim_t used = address_space_in_use();
    int finished = 0, refused = 0;
    for (rlim_t room = 0; finished < CASES[_i].finishes; room += (rlim_t)CASES[_i].step * KB) {
        ck_assert_uint_lt(room, 1024 * (rlim_t)MB);
        const pid_t child = fork();
        if (child == 0)
            _exit(try_within(what, used + room, refused % 16 == 15));
        int ending = -1;
        ck_assert(child > 0 && waitpid(child, &ending, 0) == child);
        const int verdict = WIFEXITED(ending) ? WEXITSTATUS(ending) : WRONG;
        ck_assert_msg(verdict == FINISHED || verdict == REFUSED,
                      "%s with %d kB to spare: verdict %d, signal %d", what->name, (int)(room / KB),
                      verdict, WTERMSIG(ending));
        finished += verdict == FINISHED;
        refused += verdict == REFUSED;
    }
    ck_assert_int_gt(refused, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, a_shortage_of_memory_is_a_status, 0, COUNT(CASES));
}
