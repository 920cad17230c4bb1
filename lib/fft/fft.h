/* All calls to FFTW. Plans give the same bits on every run, and may be shared by threads. */
#ifndef PH_FFT_FFT_H
#define PH_FFT_FFT_H

#include <phast/phast.h>

typedef struct ph_fft ph_fft;

/* Complex numbers are pairs of floats, and nothing is normalised. */
typedef enum {
    PH_FFT_REAL_FORWARD, /* `size` reals to `size / 2 + 1` complex numbers */
    PH_FFT_REAL_INVERSE, /* the reverse; overwrites its input */
    PH_FFT_FORWARD,
    PH_FFT_INVERSE
} ph_fft_kind;

phast_status ph_fft_create(phast_ctx *ctx, ph_fft_kind kind, int64_t size, ph_fft **fft);
void ph_fft_free(ph_fft *fft);
/* Two separate arrays, each aligned as ph_alloc aligns it. */
void ph_fft_run(const ph_fft *fft, float *input, float *output);
/* The same, but a real forward transform is right only in its first `bins`. */
void ph_fft_run_low(const ph_fft *fft, float *input, float *output, int64_t bins);
/* The least size from `size` up with no prime factor above 7, and even if it is long. */
int64_t ph_fft_good_size(int64_t size);

#endif
