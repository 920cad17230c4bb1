#include "fft/fft.h"

#include <inttypes.h>
#include <pthread.h>

#include <fftw3.h>

#include "base/context.h"
#include "base/memory.h"

#define MAX_SIZE (INT64_C(1) << 28)

struct ph_fft {
    ph_fft_kind kind;
    fftwf_plan plan;
};

static pthread_once_t planner_guarded = PTHREAD_ONCE_INIT;

static fftwf_plan make_plan(ph_fft_kind kind, int size, void *input, void *output)
{
    if (kind == PH_FFT_REAL_FORWARD)
        return fftwf_plan_dft_r2c_1d(size, input, output, FFTW_ESTIMATE);
    if (kind == PH_FFT_REAL_INVERSE)
        return fftwf_plan_dft_c2r_1d(size, input, output, FFTW_ESTIMATE);
    const int sign = kind == PH_FFT_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD;
    return fftwf_plan_dft_1d(size, input, output, sign, FFTW_ESTIMATE);
}

phast_status ph_fft_create(phast_ctx *ctx, ph_fft_kind kind, int64_t size, ph_fft **fft)
{
    *fft = NULL;
    if (size < 1 || size > MAX_SIZE)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                       "a transform of %" PRId64 " samples is needed, and the limit is %" PRId64,
                       size, MAX_SIZE);
    pthread_once(&planner_guarded, fftwf_make_planner_thread_safe);
    /* FFTW aborts when it runs out of memory, so first prove that there is room for its tables.
     * The planner only looks at the alignment of the arrays that it is shown. */
    void *room = ph_alloc((size_t)size, 4 * sizeof(float));
    ph_free(room);
    ph_fft *made = room ? ph_alloc(1, sizeof *made) : NULL;
    if (!made)
        return PH_NO_MEMORY(ctx);
    _Alignas(64) float input[16] = {0}, output[16] = {0};
    made->kind = kind;
    made->plan = make_plan(kind, (int)size, input, output);
    if (!made->plan) {
        ph_free(made);
        return PH_FAIL(ctx, PHAST_ERROR_BACKEND, "FFTW cannot plan %" PRId64 " samples", size);
    }
    *fft = made;
    return PHAST_OK;
}

void ph_fft_free(ph_fft *fft)
{
    if (fft)
        fftwf_destroy_plan(fft->plan);
    ph_free(fft);
}

void ph_fft_run(const ph_fft *fft, float *input, float *output)
{
    if (fft->kind == PH_FFT_REAL_FORWARD)
        fftwf_execute_dft_r2c(fft->plan, input, (fftwf_complex *)output);
    else if (fft->kind == PH_FFT_REAL_INVERSE)
        fftwf_execute_dft_c2r(fft->plan, (fftwf_complex *)input, output);
    else
        fftwf_execute_dft(fft->plan, (fftwf_complex *)input, (fftwf_complex *)output);
}

int64_t ph_fft_good_size(int64_t size)
{
    for (size = size < 1 ? 1 : size;; size++) {
        int64_t rest = size;
        for (int factor = 2; factor <= 7; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return size;
    }
}
