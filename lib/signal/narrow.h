/* From doubles to floats, without losing a small signal that rides on a large offset. */
#ifndef PH_SIGNAL_NARROW_H
#define PH_SIGNAL_NARROW_H

#include <stdbool.h>
#include <stdint.h>

/* For each channel of real samples: its offset if that dwarfs its swing, or else 0.
 * Returns whether any has one. */
bool ph_find_offsets(const double *samples, int64_t length, int32_t channels, double *offsets);
/* Takes one of `width` offsets from each value in turn. What is too large becomes infinite. */
void ph_narrow(const double *samples, int64_t length, int32_t width, const double *offsets,
               float *narrowed);

#endif
