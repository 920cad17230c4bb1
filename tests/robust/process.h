/* Child processes, on the systems that have fork. */
#ifndef TESTS_ROBUST_PROCESS_H
#define TESTS_ROBUST_PROCESS_H

#if defined(_WIN32)
#define CAN_FORK 0
#else
#define CAN_FORK 1

#include <stdbool.h>
#include <sys/wait.h>
#include <unistd.h>

static inline bool exits_well(pid_t child)
{
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

#endif

#endif
