#include "tracks/fit/spectra.h"

#include <math.h>
#include <string.h>

#include "base/context.h"
#include "base/memory.h"

phast_status ph_spectra_open(phast_ctx *ctx, const ph_subbands *bands, int size,
                             ph_spectra *spectra)
{
    const int first_bin = (int)lround(bands->low * size / (2 * M_PI));
    const int bins = (int)lround(bands->high * size / (2 * M_PI)) - first_bin + 1;
    *spectra = (ph_spectra){.size = size,
                            .first_bin = first_bin,
                            .bins = bins,
                            .window = ph_alloc((size_t)size, sizeof(float)),
                            .gains = ph_alloc((size_t)size, sizeof(float)),
                            .input = ph_alloc((size_t)size, 2 * sizeof(float)),
                            .output = ph_alloc((size_t)size, 2 * sizeof(float)),
                            .powers = ph_alloc((size_t)bins, sizeof(float))};
    if (!spectra->window || !spectra->gains || !spectra->input || !spectra->output ||
        !spectra->powers)
        return PH_NO_MEMORY(ctx);
    for (int i = 0; i < size; i++) {
        spectra->window[i] = (float)(pow(sin(M_PI * (i + 0.5) / size), 2) / sqrt(0.375 * size));
        spectra->gains[i] = (float)pow(sin(M_PI * (0.25 + (double)(i % (size / 2)) / size)), -2);
    }
    return ph_fft_create(ctx, PH_FFT_FORWARD, size, &spectra->fft);
}

void ph_spectra_close(ph_spectra *spectra)
{
    ph_fft_free(spectra->fft);
    ph_free(spectra->window);
    ph_free(spectra->gains);
    ph_free(spectra->input);
    ph_free(spectra->output);
    ph_free(spectra->powers);
    *spectra = (ph_spectra){0};
}

/* The middle half of each band, undoing its gain. */
void ph_take_spectrum(const ph_spectra *spectra, const ph_subbands *bands, int first)
{
    const int size = spectra->size;
    const int from = first < 0 ? -first : 0;
    const int to = bands->length - first < size ? bands->length - first : size;
    const int end_bin = spectra->first_bin + spectra->bins;
    memset(spectra->input, 0, 2 * (size_t)size * sizeof(float));
    for (int band = bands->first; band < bands->first + bands->count; band++) {
        const float *real = ph_subband(bands, band);
        for (int i = from; i < to; i++) {
            spectra->input[2 * i] = spectra->window[i] * real[first + i];
            spectra->input[2 * i + 1] = spectra->window[i] * real[bands->length + first + i];
        }
        ph_fft_run(spectra->fft, spectra->input, spectra->output);
        const int lowest = band * (size / 2) - size / 4;
        const int end = lowest + size / 2 < end_bin ? lowest + size / 2 : end_bin;
        for (int bin = lowest < spectra->first_bin ? spectra->first_bin : lowest; bin < end;
             bin++) {
            const float *value = spectra->output + 2 * ((unsigned)bin & (unsigned)(size - 1));
            spectra->powers[bin - spectra->first_bin] =
                (value[0] * value[0] + value[1] * value[1]) * spectra->gains[bin - lowest];
        }
    }
}
