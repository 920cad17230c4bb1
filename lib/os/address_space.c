#include "os/address_space.h"

#if defined(_WIN32)

#include <windows.h>

bool ph_can_map(size_t bytes)
{
    void *block = VirtualAlloc(NULL, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE);
    return block && VirtualFree(block, 0, MEM_RELEASE);
}

#else

#include <sys/mman.h>

bool ph_can_map(size_t bytes)
{
    void *block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return block != MAP_FAILED && !munmap(block, bytes);
}

#endif
