/* Our own threads. They live only as long as a batch call or a stream, so a host may fork. */
#ifndef PH_BASE_POOL_H
#define PH_BASE_POOL_H

#include <phast/phast.h>

typedef struct ph_pool ph_pool;
/* `worker` is below the thread count, and no two running tasks share it. */
typedef void (*ph_task_fn)(void *job, int task, int worker);

/* What the option `threads` comes to on this machine. */
int ph_thread_count(int option);
/* The caller is one of the threads. If the system refuses some, the rest do the work. */
phast_status ph_pool_create(phast_ctx *ctx, int threads, ph_pool **pool);
void ph_pool_free(ph_pool *pool);
/* Leaves so many of its threads idle from now on, since others have their processors. */
void ph_pool_spare(ph_pool *pool, int threads);
/* Runs tasks 0 to count - 1, starting them in order, and returns when all have ended. */
void ph_pool_run(ph_pool *pool, ph_task_fn run, void *job, int count);

#endif
