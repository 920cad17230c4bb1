/* Long tasks on several threads, each of which may fail and report progress. */
#ifndef PH_BASE_TASKS_H
#define PH_BASE_TASKS_H

#include <phast/phast.h>

/* No more tasks than this have begun and not ended. */
enum { PH_MOST_PENDING = 64 };

/* `ctx` is the task's own. */
typedef phast_status (*ph_step_fn)(phast_ctx *ctx, void *job, int64_t task);

/* Tasks begin in order and end in order, on one thread at a time. In between, several run at once,
 * while later ones begin. */
typedef struct {
    ph_step_fn begin, run, end;
    void *job;
    int64_t count;
    int threads;
} ph_tasks;

/* Runs them all, or until one fails, whose status and message it gives. Only the calling thread
 * reports to `ctx`. */
phast_status ph_run_tasks(phast_ctx *ctx, const ph_tasks *tasks);

#endif
