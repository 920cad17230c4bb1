/* Running statistics of a series of floats. */
#ifndef PH_RHYTHM_SERIES_H
#define PH_RHYTHM_SERIES_H

#include <stdint.h>

/* The mean of the values within `reach` of each, into a separate array. */
void ph_running_mean(const float *values, int64_t count, int64_t reach, float *means);
/* In place: how far each value is from the mean within `reach`, in deviations. A series that
 * deviates by less than `least` fades out. `work` holds three times `count`. */
void ph_standardize(float *values, int64_t count, int64_t reach, float least, float *work);
/* Divides by the largest magnitude, so that squares are safe at any gain. */
void ph_scale_to_peak(float *values, int64_t count);

#endif
