/* The stated limits. Each sits far above real use, and keeps sizes from overflowing. */
#ifndef PH_BASE_BOUNDS_H
#define PH_BASE_BOUNDS_H

#include <stdint.h>

#define PH_MAX_ROWS 65536
#define PH_MAX_OCTAVES 24
#define PH_MAX_PLANES 64
#define PH_MAX_FRAMES (INT64_C(1) << 40)
#define PH_MAX_SAMPLES (INT64_C(1) << 46)
#define PH_MAX_CHANNELS 1024
#define PH_MAX_TRACKS 4000000
#define PH_MAX_THREADS 64
#define PH_MAX_MODEL_BYTES (64 << 20)
#define PH_MIN_RATE 1e-9
#define PH_MAX_RATE 1e12

#endif
