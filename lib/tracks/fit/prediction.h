/* Continues a signal past its end by linear prediction, so that filters meet no step there. */
#ifndef PH_TRACKS_FIT_PREDICTION_H
#define PH_TRACKS_FIT_PREDICTION_H

#include <stdbool.h>
#include <stdint.h>

/* Writes `count` values at `next`, `next + step` and so on, from the `known` values at
 * `next - step`, `next - 2 * step` and so on. Fails only for want of memory. */
bool ph_predict(float *next, int64_t step, int64_t known, int64_t count);

#endif
