/* From an ideal picture's amplitudes to the power that the physics operator spreads. */
#ifndef PH_CLAWT_PHYSICS_POWER_H
#define PH_CLAWT_PHYSICS_POWER_H

#include <stdint.h>

enum { PH_POWER_REACH = 3 }; /* pixels each way: a learnt line may be twice as wide as Wu's */

/* The pixel times the amplitude A of its ridge, over the ridge's slope if that is steep, so that
 * each frame of the ridge holds A^2. `frame` has PH_POWER_REACH others before and after it. */
double ph_ridge_power(const float *frame, int rows, int row);

#endif
