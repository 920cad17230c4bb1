/* The spectrum of the steady noise in a spectrogram, whatever its colour. */
#ifndef PH_SIGNAL_NOISE_H
#define PH_SIGNAL_NOISE_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Noise is read at this quantile of its power over time, which bursts hardly move. */
#define PH_NOISE_QUANTILE 0.3

enum { PH_NOISE_SCRATCH = 4 };

/* The natural logarithm of a positive number, to within 0.001, in a form that vectorises. */
static inline float ph_rough_log(float value)
{
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    const float part = (float)(bits & 0x7FFFFF) * 0x1p-23F;
    return 0.693147F * ((float)bits * 0x1p-23F - 127) +
           part * (1 - part) * (0.2931F - 0.1085F * part);
}

/* In place, by 1/4, 1/2, 1/4. */
void ph_blur(float *values, int count, ptrdiff_t stride);

/* What a peak is taken for, where too few windows leave that in doubt. */
typedef enum { PH_DOUBT_IS_SIGNAL = 1, PH_DOUBT_IS_NOISE = -1 } ph_doubt;

/* `logs` is [column][bin]: the logarithms of the powers under Hann windows that overlap by half.
 * Sets `noise` to the logarithm of the noise's mean power in each bin. `scratch` has room for
 * PH_NOISE_SCRATCH columns. */
void ph_steady_noise(const float *logs, int columns, int bins, ph_doubt lean, float *noise,
                     float *scratch);

#endif
