#include "tracks/search/slice.h"

#include <string.h>

#include "fft/turns.h"

static const double middle = (PH_SLICE_SAMPLES - 1) / 2.0;

void ph_slice_load(ph_slice *slice, int64_t first)
{
    slice->time = (double)first + middle;
    for (int band = 0; band < slice->source->count; band++) {
        const float *real = ph_subband(slice->source, band) + first;
        ph_slice_band *copy = &slice->bands[band];
        memcpy(copy->real, real, sizeof copy->real);
        memcpy(copy->imaginary, real + slice->source->length, sizeof copy->imaginary);
    }
}

bool ph_wave_make(const ph_slice *slice, double phase, double frequency, ph_wave *wave)
{
    const double place = frequency / M_PI;
    if (!(place > 0 && place < slice->source->count - 1))
        return false;
    wave->band = (int)place;
    wave->gains[0] = ph_cosine_of_turns((float)(place - wave->band) / 4);
    wave->gains[1] = ph_sine_of_turns((float)(place - wave->band) / 4);
    for (int i = 0; i < PH_SLICE_SAMPLES; i++) {
        const float turns = ph_fraction_of_turn((phase + frequency * (i - middle)) * (0.5 / M_PI));
        wave->samples.real[i] = ph_cosine_of_turns(turns);
        wave->samples.imaginary[i] = ph_sine_of_turns(turns);
    }
    return true;
}

void ph_slice_subtract(ph_slice *slice, const ph_wave *wave, double amplitude)
{
    for (int k = 0; k < 2; k++) {
        const int band = wave->band + k;
        const bool mirrored = band == 0 || band == slice->source->decimation;
        const float gain = (float)amplitude * wave->gains[k];
        for (int i = 0; i < PH_SLICE_SAMPLES; i++) {
            slice->bands[band].real[i] -= (mirrored ? 2 * gain : gain) * wave->samples.real[i];
            slice->bands[band].imaginary[i] -= (mirrored ? 0 : gain) * wave->samples.imaginary[i];
        }
    }
}

static double complex along(const ph_slice_band *wave, const ph_slice_band *heard)
{
    float real = 0;
    float imaginary = 0;
    for (int i = 0; i < PH_SLICE_SAMPLES; i++) {
        real += heard->real[i] * wave->real[i] + heard->imaginary[i] * wave->imaginary[i];
        imaginary += heard->imaginary[i] * wave->real[i] - heard->real[i] * wave->imaginary[i];
    }
    return (real + imaginary * I) / PH_SLICE_SAMPLES;
}

double complex ph_slice_hear(const ph_slice *slice, const ph_wave *wave)
{
    return wave->gains[0] * along(&wave->samples, &slice->bands[wave->band]) +
           wave->gains[1] * along(&wave->samples, &slice->bands[wave->band + 1]);
}

double complex ph_wave_overlap(const ph_wave *wave, const ph_wave *other)
{
    return along(&wave->samples, &other->samples);
}
