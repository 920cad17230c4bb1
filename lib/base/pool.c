#include "base/pool.h"

#include <stdatomic.h>
#include <stdbool.h>

#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"
#include "os/thread.h"

enum {
    DEFAULT_THREAD_LIMIT = 8, /* more gain little on one signal */
    YIELDS_BEFORE_SLEEP = 400 /* jobs follow each other faster than a sleeping thread wakes */
};

struct ph_pool {
    ph_mutex lock;
    ph_condition changed;
    ph_thread threads[PH_MAX_THREADS];
    int started;
    int spared;       /* of those, how many take no tasks */
    atomic_int named; /* workers that have taken a number */
    atomic_uint jobs_posted, workers_done;
    bool closing;
    ph_task_fn run;
    void *job;
    int task_count;
    atomic_int next_task;
};

int ph_thread_count(int option)
{
    if (option > 0)
        return option;
    const int count = ph_processor_count();
    return count < DEFAULT_THREAD_LIMIT ? count : DEFAULT_THREAD_LIMIT;
}

static void wait_for(ph_pool *pool, atomic_uint *counter, unsigned value)
{
    for (int i = 0; i < YIELDS_BEFORE_SLEEP; i++) {
        if (atomic_load(counter) == value)
            return;
        ph_thread_yield();
    }
    ph_mutex_lock(&pool->lock);
    while (atomic_load(counter) != value)
        ph_condition_wait(&pool->changed, &pool->lock);
    ph_mutex_unlock(&pool->lock);
}

static void advance(ph_pool *pool, atomic_uint *counter)
{
    ph_mutex_lock(&pool->lock);
    atomic_fetch_add(counter, 1);
    ph_condition_broadcast(&pool->changed);
    ph_mutex_unlock(&pool->lock);
}

static void take_tasks(ph_pool *pool, int worker)
{
    for (int task; (task = atomic_fetch_add(&pool->next_task, 1)) < pool->task_count;)
        pool->run(pool->job, task, worker);
}

static void *work(void *argument)
{
    ph_pool *pool = argument;
    const int worker = atomic_fetch_add(&pool->named, 1) + 1;
    ph_host host;
    ph_host_enter(&host);
    ph_thread_claim_heap();
    advance(pool, &pool->workers_done);
    for (unsigned job = 1;; job++) {
        wait_for(pool, &pool->jobs_posted, job);
        if (pool->closing)
            break;
        if (worker > pool->spared)
            take_tasks(pool, worker);
        advance(pool, &pool->workers_done);
    }
    ph_host_leave(&host);
    return NULL;
}

phast_status ph_pool_create(phast_ctx *ctx, int threads, ph_pool **pool)
{
    ph_pool *made = *pool = ph_alloc(1, sizeof *made);
    if (!made)
        return PH_NO_MEMORY(ctx);
    ph_mutex_init(&made->lock);
    ph_condition_init(&made->changed);
    const int wanted = ph_threads_that_fit(threads - 1);
    while (made->started < wanted && ph_thread_start(&made->threads[made->started], work, made))
        made->started++;
    wait_for(made, &made->workers_done, (unsigned)made->started);
    return PHAST_OK;
}

void ph_pool_free(ph_pool *pool)
{
    if (!pool)
        return;
    pool->closing = true;
    advance(pool, &pool->jobs_posted);
    for (int i = 0; i < pool->started; i++)
        ph_thread_join(pool->threads[i]);
    ph_condition_destroy(&pool->changed);
    ph_mutex_destroy(&pool->lock);
    ph_free(pool);
}

void ph_pool_spare(ph_pool *pool, int threads)
{
    pool->spared = threads;
}

void ph_pool_run(ph_pool *pool, ph_task_fn run, void *job, int count)
{
    if (pool->started <= pool->spared || count < 2) {
        for (int task = 0; task < count; task++)
            run(job, task, 0);
        return;
    }
    pool->run = run;
    pool->job = job;
    pool->task_count = count;
    atomic_store(&pool->next_task, 0);
    atomic_store(&pool->workers_done, 0);
    advance(pool, &pool->jobs_posted);
    take_tasks(pool, 0);
    wait_for(pool, &pool->workers_done, (unsigned)pool->started);
}
