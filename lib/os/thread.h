/* Threads, locks and conditions. Every platform has POSIX's; MinGW supplies them on Windows. */
#ifndef PH_OS_THREAD_H
#define PH_OS_THREAD_H

#include <pthread.h>
#include <stdbool.h>

typedef pthread_t ph_thread;
typedef pthread_mutex_t ph_mutex;
typedef pthread_cond_t ph_condition;

#define PH_MUTEX_INITIALIZER PTHREAD_MUTEX_INITIALIZER

/* The new thread blocks every signal, since those are for the host's threads. */
bool ph_thread_start(ph_thread *thread, void *(*run)(void *), void *argument);
/* How many of `wanted` more threads the address space has room for, with their heaps. */
int ph_threads_that_fit(int wanted);
/* Makes the C library set up this thread's heap now, and not in the middle of its work. */
void ph_thread_claim_heap(void);
void ph_thread_join(ph_thread thread);
void ph_thread_yield(void);
/* How many processors this process may use; at least 1. */
int ph_processor_count(void);

void ph_mutex_init(ph_mutex *mutex);
void ph_mutex_destroy(ph_mutex *mutex);
void ph_mutex_lock(ph_mutex *mutex);
void ph_mutex_unlock(ph_mutex *mutex);

void ph_condition_init(ph_condition *condition);
void ph_condition_destroy(ph_condition *condition);
void ph_condition_wait(ph_condition *condition, ph_mutex *mutex);
void ph_condition_broadcast(ph_condition *condition);

#endif
