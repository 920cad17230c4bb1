#include "os/host.h"

#if defined(__x86_64__)
#include <xmmintrin.h>
enum { FLUSH_TO_ZERO = 0x8000, DENORMALS_ARE_ZERO = 0x0040 };
#endif

void ph_host_enter(ph_host *host)
{
    fegetenv(&host->floating_point);
    fesetenv(FE_DFL_ENV);
#if defined(__x86_64__)
    _mm_setcsr(_mm_getcsr() | FLUSH_TO_ZERO | DENORMALS_ARE_ZERO);
#endif
    /* The C locale is a static object in glibc and musl, so this allocates nothing. */
    host->ours = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    host->locale = uselocale(host->ours);
}

void ph_host_leave(ph_host *host)
{
    uselocale(host->locale);
    if (host->ours)
        freelocale(host->ours);
    fesetenv(&host->floating_point);
}
