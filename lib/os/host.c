#include "os/host.h"

#include <stdint.h>
#include <string.h>
#include <wchar.h>
#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

static void set_floating_point_mode(ph_host *host)
{
    fegetenv(&host->floating_point);
#if defined(__x86_64__)
    host->mxcsr = _mm_getcsr();
#endif
    fesetenv(FE_DFL_ENV);
#if defined(__x86_64__)
    enum { DENORMALS_ARE_ZERO = 0x0040, NO_TRAPS = 0x1f80, FLUSH_TO_ZERO = 0x8000 };
    _mm_setcsr(DENORMALS_ARE_ZERO | NO_TRAPS | FLUSH_TO_ZERO);
#elif defined(__aarch64__)
    const uint64_t flush_to_zero = 1 << 24; /* both operands and results */
    __asm__ volatile("msr fpcr, %0" : : "r"(flush_to_zero));
#endif
}

static void restore_floating_point_mode(const ph_host *host)
{
    fesetenv(&host->floating_point);
#if defined(__x86_64__)
    _mm_setcsr(host->mxcsr);
#endif
}

#if defined(_WIN32)

static void use_c_locale(ph_host *host)
{
    host->locale_scope = _configthreadlocale(_ENABLE_PER_THREAD_LOCALE);
    const wchar_t *name = _wsetlocale(LC_ALL, NULL);
    host->locale[0] = 0;
    if (name && wcscmp(name, L"C") && wcslen(name) < sizeof host->locale / sizeof *name) {
        wcscpy(host->locale, name);
        _wsetlocale(LC_ALL, L"C");
    }
}

static void restore_locale(ph_host *host)
{
    if (host->locale[0])
        _wsetlocale(LC_ALL, host->locale);
    _configthreadlocale(host->locale_scope);
}

#else

static void use_c_locale(ph_host *host)
{
    /* The C locale is a static object in glibc and musl, so this allocates nothing. */
    host->ours = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    host->locale = uselocale(host->ours);
}

static void restore_locale(ph_host *host)
{
    uselocale(host->locale);
    if (host->ours)
        freelocale(host->ours);
}

#endif

void ph_host_enter(ph_host *host)
{
    set_floating_point_mode(host);
    use_c_locale(host);
}

void ph_host_leave(ph_host *host)
{
    restore_locale(host);
    restore_floating_point_mode(host);
}

const char *ph_host_error_text(const ph_host *host, int error)
{
#if defined(__linux__)
    return strerror_l(error, host->ours);
#else
    (void)host;
    return strerror(error);
#endif
}
