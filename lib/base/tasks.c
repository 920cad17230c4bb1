#include "base/tasks.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include "base/context.h"
#include "base/pool.h"
#include "os/thread.h"

/* Tasks that may begin early for each further thread, so that none waits for a slow one. */
enum { LEAD_PER_THREAD = 4 };

typedef struct {
    const ph_tasks *tasks;
    phast_ctx *ctx;
    atomic_int status;
    char message[PH_MESSAGE_SIZE]; /* of the first failure */
    _Atomic int64_t finished;      /* runs */
    double reported;

    ph_mutex lock; /* for all that follows */
    ph_condition changed;
    int64_t begun, started, ended;
    bool has_run[PH_MOST_PENDING];
    bool in_turn; /* a thread is beginning a task or ending one */
} runner;

static void fail(runner *r, phast_status status, const char *message)
{
    int none = PHAST_OK;
    if (status && atomic_compare_exchange_strong(&r->status, &none, status))
        memcpy(r->message, message, sizeof r->message);
}

static int32_t has_failed(void *user, double done)
{
    (void)done;
    return atomic_load(&((runner *)user)->status) != PHAST_OK;
}

static int32_t report(void *user, double done)
{
    runner *r = user;
    r->reported =
        fmax(r->reported, ((double)atomic_load(&r->finished) + done) / (double)r->tasks->count);
    if (!has_failed(r, done))
        fail(r, ph_progress(r->ctx, r->reported), r->ctx->message);
    return has_failed(r, done);
}

/* The lock is held before and after. */
static void take_step(runner *r, ph_step_fn step, int64_t task, int worker)
{
    phast_ctx own = {.progress = worker ? has_failed : report, .progress_user = r};
    ph_mutex_unlock(&r->lock);
    fail(r, step(&own, r->tasks->job, task), own.message);
    ph_mutex_lock(&r->lock);
    ph_condition_broadcast(&r->changed);
}

static void work(void *job, int thread, int worker)
{
    (void)thread;
    runner *r = job;
    const ph_tasks *tasks = r->tasks;
    const int most_pending = (int)fmin(1 + LEAD_PER_THREAD * (tasks->threads - 1), PH_MOST_PENDING);
    ph_mutex_lock(&r->lock);
    while (r->ended < tasks->count && !has_failed(r, 0)) {
        const bool ends = r->has_run[r->ended % PH_MOST_PENDING];
        const bool begins = r->begun < tasks->count && r->begun - r->ended < most_pending;
        if (!r->in_turn && (ends || begins)) {
            int64_t *next = ends ? &r->ended : &r->begun;
            r->in_turn = true;
            take_step(r, ends ? tasks->end : tasks->begin, *next, worker);
            r->in_turn = r->has_run[(*next)++ % PH_MOST_PENDING] = false;
        } else if (r->started < r->begun) {
            const int64_t task = r->started++;
            take_step(r, tasks->run, task, worker);
            r->has_run[task % PH_MOST_PENDING] = true;
            atomic_fetch_add(&r->finished, 1);
        } else {
            ph_condition_wait(&r->changed, &r->lock);
        }
    }
    ph_mutex_unlock(&r->lock);
}

phast_status ph_run_tasks(phast_ctx *ctx, const ph_tasks *tasks)
{
    const int threads = tasks->threads < tasks->count ? tasks->threads : (int)tasks->count;
    ph_pool *pool;
    const phast_status status = ph_pool_create(ctx, threads, &pool);
    if (status)
        return status;
    runner r = {.tasks = tasks, .ctx = ctx};
    atomic_init(&r.finished, 0);
    atomic_init(&r.status, PHAST_OK);
    ph_mutex_init(&r.lock);
    ph_condition_init(&r.changed);
    ph_pool_run(pool, work, &r, threads);
    ph_pool_free(pool);
    ph_condition_destroy(&r.changed);
    ph_mutex_destroy(&r.lock);
    return atomic_load(&r.status) ? PH_FAIL(ctx, atomic_load(&r.status), "%s", r.message)
                                  : PHAST_OK;
}
