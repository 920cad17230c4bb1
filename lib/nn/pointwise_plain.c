#define PH_WIDTH 4
#define PH_POINTWISE_NAME ph_pointwise_plain
#include "nn/pointwise_template.h"

const ph_pointwise *ph_pointwise_for(ph_cpu cpu)
{
#if PH_HAS_AVX
    if (cpu != PH_CPU_PLAIN)
        return cpu == PH_CPU_AVX512 ? &ph_pointwise_avx512 : &ph_pointwise_avx2;
#else
    (void)cpu;
#endif
    return &ph_pointwise_plain;
}
