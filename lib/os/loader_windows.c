#include "os/loader.h"

#if defined(_WIN32)

#include <windows.h>

static HMODULE holder(const void *address, DWORD flags)
{
    HMODULE module = NULL;
    GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | flags, address, &module);
    return module;
}

/* GetProcAddress does not search what a module imports, so this reads the list from its header. */
ph_function ph_find_function(const void *address, const char *name)
{
    const char *base = (const char *)holder(address, GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT);
    if (!base)
        return NULL;
    const IMAGE_NT_HEADERS *header =
        (const void *)(base + ((const IMAGE_DOS_HEADER *)base)->e_lfanew);
    const DWORD imports =
        header->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress;
    FARPROC found = NULL;
    for (const IMAGE_IMPORT_DESCRIPTOR *each = (const void *)(base + imports);
         imports && each->Name && !found; each++) {
        const HMODULE imported = GetModuleHandleA(base + each->Name);
        found = imported ? GetProcAddress(imported, name) : NULL;
    }
    return (ph_function)found;
}

void ph_stay_loaded(void)
{
    static const char here;
    holder(&here, GET_MODULE_HANDLE_EX_FLAG_PIN);
}

#endif
