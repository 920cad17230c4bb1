/* The thread state that the host owns and that we borrow: floating-point mode and locale. */
#ifndef PH_OS_HOST_H
#define PH_OS_HOST_H

#include <fenv.h>
#include <locale.h>

typedef struct {
    fenv_t floating_point;
    locale_t locale;
    locale_t ours;
} ph_host;

/* Rounds to nearest, traps nothing, flushes denormals, and reads and writes numbers as C does. */
void ph_host_enter(ph_host *host);
void ph_host_leave(ph_host *host);

#endif
