/* The window of playback's short-time spectra. */
#ifndef PH_PLAYBACK_WINDOW_H
#define PH_PLAYBACK_WINDOW_H

#include <math.h>

static inline void ph_hann_window(int size, float *window)
{
    for (int i = 0; i < size; i++)
        window[i] = (float)(0.5 - 0.5 * cos(2 * M_PI * i / size));
}

#endif
