/* Sines and cosines of angles in turns, without branches, so that loops over them vectorise. */
#ifndef PH_FFT_TURNS_H
#define PH_FFT_TURNS_H

#include <math.h>

/* The distance from the nearest whole number, for magnitudes below 2^51. */
static inline float ph_fraction_of_turn(double turns)
{
    const double rounder = 0x1.8p52;
    return (float)(turns - ((turns + rounder) - rounder));
}

/* Taylor's series, good to 1e-7 within a quarter turn of zero. */
static inline float ph_sine_near_zero(float turns)
{
    const float s = turns * turns;
    const float tail = -76.7058598F + s * (42.0586939F + s * -15.0946426F);
    return turns * (6.28318531F + s * (-41.3417022F + s * (81.6052493F + s * tail)));
}

/* These take -1/2 to 1/2. */
static inline float ph_cosine_of_turns(float turns)
{
    return ph_sine_near_zero(0.25F - fabsf(turns));
}

static inline float ph_sine_of_turns(float turns)
{
    return ph_sine_near_zero(copysignf(0.25F - fabsf(0.25F - fabsf(turns)), turns));
}

#endif
