#include "os/thread.h"

#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
#if defined(__GLIBC__)
#include <sys/mman.h>
#endif

bool ph_thread_start(ph_thread *thread, void *(*run)(void *), void *argument)
{
#if defined(_WIN32)
    return !pthread_create(thread, NULL, run, argument);
#else
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = !pthread_create(thread, NULL, run, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
#endif
}

int ph_threads_that_fit(int wanted)
{
#if defined(__GLIBC__)
    /* glibc reserves 128 MB for a thread's heap, and keeps half. A thread that could not get one
     * tries again at each allocation, and can briefly starve the others of address space. */
    const size_t each = (size_t)(128 + 16) << 20; /* with its stack */
    for (; wanted > 0; wanted--) {
        void *block = mmap(NULL, wanted * each, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (block != MAP_FAILED && !munmap(block, wanted * each))
            break;
    }
#endif
    return wanted;
}

void ph_thread_claim_heap(void)
{
    void *volatile block = malloc(1);
    free(block);
}

void ph_thread_join(ph_thread thread)
{
    pthread_join(thread, NULL);
}

void ph_thread_yield(void)
{
    sched_yield();
}

int ph_processor_count(void)
{
#if defined(__linux__)
    cpu_set_t allowed;
    const int count = sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : CPU_COUNT(&allowed);
#elif defined(_WIN32)
    const int count = pthread_num_processors_np();
#else
    const int count = (int)sysconf(_SC_NPROCESSORS_ONLN);
#endif
    return count > 1 ? count : 1;
}

void ph_mutex_init(ph_mutex *mutex)
{
    pthread_mutex_init(mutex, NULL);
}

void ph_mutex_destroy(ph_mutex *mutex)
{
    pthread_mutex_destroy(mutex);
}

void ph_mutex_lock(ph_mutex *mutex)
{
    pthread_mutex_lock(mutex);
}

void ph_mutex_unlock(ph_mutex *mutex)
{
    pthread_mutex_unlock(mutex);
}

void ph_condition_init(ph_condition *condition)
{
    pthread_cond_init(condition, NULL);
}

void ph_condition_destroy(ph_condition *condition)
{
    pthread_cond_destroy(condition);
}

void ph_condition_wait(ph_condition *condition, ph_mutex *mutex)
{
    pthread_cond_wait(condition, mutex);
}

void ph_condition_broadcast(ph_condition *condition)
{
    pthread_cond_broadcast(condition);
}
