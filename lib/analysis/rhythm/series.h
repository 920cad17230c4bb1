/* Running statistics of a series of floats. */
#ifndef PH_ANALYSIS_RHYTHM_SERIES_H
#define PH_ANALYSIS_RHYTHM_SERIES_H

#include <stdint.h>

/* The mean of the values within `reach` of each, into a separate array. */
void ph_running_mean(const float *values, int64_t count, int64_t reach, float *means);
/* Less the running mean, over the running deviation. That is taken to be at least `least`, and at
 * least `share` of the mean, so that a steady series stays near 0. `work` holds 3 * count. */
void ph_standardize(float *values, int64_t count, int64_t reach, float least, float share,
                    float *work);
/* Divides by the largest magnitude, so that squares are safe at any gain. */
void ph_scale_to_peak(float *values, int64_t count);

#endif
