#include "nn/pointwise.h"

#if PH_HAS_AVX
#define PH_WIDTH 8
#define PH_POINTWISE_NAME ph_pointwise_avx2
#include "nn/pointwise_template.h"
#endif
