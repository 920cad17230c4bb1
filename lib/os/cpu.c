#include "os/cpu.h"

#include <stdlib.h>
#include <strings.h>

ph_cpu ph_cpu_level(void)
{
#if PH_HAS_AVX
    const char *limit = getenv("ONEDNN_MAX_CPU_ISA");
    limit = limit ? limit : "";
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") ||
        !strcasecmp(limit, "SSE41") || !strcasecmp(limit, "AVX"))
        return PH_CPU_PLAIN;
    if (!__builtin_cpu_supports("avx512bw") || !__builtin_cpu_supports("avx512dq") ||
        !__builtin_cpu_supports("avx512vl") || !strncasecmp(limit, "AVX2", 4))
        return PH_CPU_AVX2;
    return PH_CPU_AVX512;
#else
    return PH_CPU_PLAIN;
#endif
}
