/* The thread state that the host owns and that we borrow: floating-point mode and locale. */
#ifndef PH_OS_HOST_H
#define PH_OS_HOST_H

#include <fenv.h>
#include <locale.h>
#if defined(__APPLE__)
#include <xlocale.h>
#endif

typedef struct {
    fenv_t floating_point;
    unsigned mxcsr; /* on x86-64, since MinGW's fesetenv leaves this register alone */
#if defined(_WIN32)
    int locale_scope;     /* the thread's or the process's */
    wchar_t locale[1024]; /* its name, or empty if it was C already */
#else
    locale_t locale, ours;
#endif
} ph_host;

/* Rounds to nearest, traps nothing, flushes denormals, and reads and writes numbers as C does. */
void ph_host_enter(ph_host *host);
void ph_host_leave(ph_host *host);
/* What a value of errno means, in English. Call it between the other two. */
const char *ph_host_error_text(const ph_host *host, int error);

#endif
