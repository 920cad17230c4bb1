#define PH_WIDTH 4
#define PH_LANES_NAME ph_lanes_plain
#include "clawt/lanes_template.h"

const ph_lanes *ph_lanes_for(ph_cpu cpu)
{
#if PH_HAS_AVX
    if (cpu != PH_CPU_PLAIN)
        return cpu == PH_CPU_AVX512 ? &ph_lanes_avx512 : &ph_lanes_avx2;
#else
    (void)cpu;
#endif
    return &ph_lanes_plain;
}
