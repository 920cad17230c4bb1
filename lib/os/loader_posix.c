#include "os/loader.h"

#if !defined(_WIN32)

#include <dlfcn.h>
#include <stdatomic.h>
#include <string.h>

/* NULL if `address` is in the program itself. */
static void *open_holder(const void *address, int flags)
{
    Dl_info where;
    if (!dladdr(address, &where) || !where.dli_fname)
        return NULL;
    return dlopen(where.dli_fname, RTLD_LAZY | RTLD_NOLOAD | flags);
}

ph_function ph_find_function(const void *address, const char *name)
{
    void *library = open_holder(address, 0);
    void *found = dlsym(library ? library : RTLD_DEFAULT, name);
    if (library)
        dlclose(library);
    ph_function function;
    memcpy(&function, &found, sizeof function);
    return function;
}

void ph_stay_loaded(void)
{
    static atomic_bool done;
    if (!atomic_exchange(&done, 1))
        (void)open_holder(&done, RTLD_NODELETE);
}

#endif
