/* What the tests need from the system, on each that they run on. */
#ifndef TESTS_PLATFORM_H
#define TESTS_PLATFORM_H

#include <dirent.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <check.h>

enum { PATH_SIZE = 512 };

static inline int count_files(const char *folder)
{
    DIR *listing = opendir(folder);
    ck_assert_ptr_nonnull(listing);
    int count = -2; /* for . and .. */
    while (readdir(listing))
        count++;
    closedir(listing);
    return count;
}

#if defined(_WIN32)

#define IS_POSIX 0
#define WIN32_LEAN_AND_MEAN
#include <windows.h>
/* It needs the header above. */
#include <tlhelp32.h>

static inline void make_temporary_folder(char folder[PATH_SIZE])
{
    (void)snprintf(folder, PATH_SIZE, "%s/phast-XXXXXX", getenv("TEMP"));
    ck_assert(_mktemp(folder) && !mkdir(folder));
}

static inline int count_threads(void)
{
    const HANDLE processes = CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0);
    PROCESSENTRY32 each = {.dwSize = sizeof each};
    bool more = Process32First(processes, &each);
    while (more && each.th32ProcessID != GetCurrentProcessId())
        more = Process32Next(processes, &each);
    ck_assert(CloseHandle(processes) && more);
    return (int)each.cntThreads;
}

#else

#define IS_POSIX 1
#include <sys/resource.h>
#include <sys/wait.h>

static inline void make_temporary_folder(char folder[PATH_SIZE])
{
    (void)snprintf(folder, PATH_SIZE, "/tmp/phast-XXXXXX");
    ck_assert_ptr_nonnull(mkdtemp(folder));
}

static inline bool exits_well(pid_t child)
{
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

#if defined(__APPLE__)

#include <libproc.h>

static inline int count_threads(void)
{
    struct proc_taskinfo task;
    ck_assert_int_gt(proc_pidinfo(getpid(), PROC_PIDTASKINFO, 0, &task, sizeof task), 0);
    return task.pti_threadnum;
}

#else

static inline int count_threads(void)
{
    return count_files("/proc/self/task");
}

static inline rlim_t address_space_in_use(void)
{
    char pages[64] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    ck_assert(file && fgets(pages, sizeof pages, file) && !fclose(file));
    return strtoull(pages, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE);
}

#endif
#endif

#endif
