/* The runtime is looked up and not linked, because a system may swap one build of oneDNN for
 * another. oneTBB has no interface for C, so this declares the two objects that its headers pass to
 * libtbb.so.12, whose layouts are part of that library's ABI. */
#include "nn/serial.h"

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

#include <oneapi/dnnl/dnnl.h>

#include "os/loader.h"

/* tbb::detail::d1::task_arena_base */
struct ph_tbb_arena {
    intptr_t traits;
    int initialization;
    void *arena;
    int max_concurrency;
    unsigned reserved_slots;
    int priority, numa_node, core_type, threads_per_core;
};

enum { TBB_AUTOMATIC = -1, TBB_NORMAL_PRIORITY = 2 * (INT_MAX / 4) };

/* tbb::detail::d1::delegate_base, whose first virtual function is its call. */
typedef bool (*delegate_call)(const ph_tbb_delegate *);
struct ph_tbb_delegate {
    const delegate_call *virtual_functions;
    void (*work)(void *);
    void *argument;
};

#define FIND(member, name) \
    serial.member = (__typeof__(serial.member))ph_find_function(dnnl_version(), name)

ph_serial ph_serial_find(void)
{
    ph_serial serial = {0};
    if (dnnl_version()->cpu_runtime == DNNL_RUNTIME_OMP) {
        FIND(omp_get_max_threads, "omp_get_max_threads");
        FIND(omp_set_num_threads, "omp_set_num_threads");
    } else if (dnnl_version()->cpu_runtime == DNNL_RUNTIME_TBB) {
        FIND(tbb_initialize, "_ZN3tbb6detail2r110initializeERNS0_2d115task_arena_baseE");
        FIND(tbb_execute,
             "_ZN3tbb6detail2r17executeERNS0_2d115task_arena_baseERNS2_13delegate_baseE");
        FIND(tbb_terminate, "_ZN3tbb6detail2r19terminateERNS0_2d115task_arena_baseE");
    }
    return serial;
}

static bool call_delegate(const ph_tbb_delegate *delegate)
{
    delegate->work(delegate->argument);
    return true;
}

/* An arena whose only slot is reserved for the caller has no workers. */
static void call_in_arena(const ph_serial *serial, void (*work)(void *), void *argument)
{
    static const delegate_call virtual_functions[] = {call_delegate};
    ph_tbb_delegate delegate = {virtual_functions, work, argument};
    ph_tbb_arena arena = {.max_concurrency = 1,
                          .reserved_slots = 1,
                          .priority = TBB_NORMAL_PRIORITY,
                          .numa_node = TBB_AUTOMATIC,
                          .core_type = TBB_AUTOMATIC,
                          .threads_per_core = TBB_AUTOMATIC};
    serial->tbb_initialize(&arena);
    serial->tbb_execute(&arena, &delegate);
    serial->tbb_terminate(&arena);
}

void ph_serial_call(const ph_serial *serial, void (*work)(void *), void *argument)
{
    if (serial->omp_get_max_threads && serial->omp_set_num_threads) {
        const int host_threads = serial->omp_get_max_threads();
        serial->omp_set_num_threads(1);
        work(argument);
        serial->omp_set_num_threads(host_threads);
    } else if (serial->tbb_initialize && serial->tbb_execute && serial->tbb_terminate) {
        call_in_arena(serial, work, argument);
    } else {
        work(argument);
    }
}
