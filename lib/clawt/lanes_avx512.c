#include "clawt/lanes.h"

#if PH_HAS_AVX
#define PH_WIDTH 16
#define PH_LANES_NAME ph_lanes_avx512
#include "clawt/lanes_template.h"
#endif
