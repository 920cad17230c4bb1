#include "fft/fft.h"

#include <inttypes.h>
#include <math.h>

#include <fftw3.h>

#include "base/context.h"
#include "base/memory.h"
#include "os/address_space.h"
#include "os/loader.h"
#include "os/thread.h"

#define MAX_SIZE (INT64_C(1) << 28)
enum {
    TABLE_BYTES_PER_SAMPLE = 16,
    FINE = 128,
    LEAST_HALVED = 2048,
    LONGEST_ODD_SIZE = 1 << 16 /* FFTW's bound on a buffer that conserves memory */
};

struct ph_fft {
    ph_fft_kind kind;
    fftwf_plan plan;
    /* A long real transform is a complex one of half the size, which FFTW plans in a twentieth of
     * the time, and runs sooner. Half of bin k's turn is coarse[k / FINE] times fine[k % FINE]. */
    int64_t half; /* or 0 */
    float fine[2][FINE], coarse[][2];
};

/* FFTW's own lock is not enough: in a host that links its OpenMP library, there is none. */
static ph_mutex planner = PH_MUTEX_INITIALIZER;

static fftwf_plan plan_with(unsigned flags, ph_fft_kind kind, int size)
{
    /* An estimate only looks at the alignment of the arrays that it is shown. */
    _Alignas(64) float input[16] = {0}, output[16] = {0};
    fftwf_complex *complex_input = (fftwf_complex *)input;
    fftwf_complex *complex_output = (fftwf_complex *)output;
    if (kind == PH_FFT_REAL_FORWARD)
        return fftwf_plan_dft_r2c_1d(size, input, complex_output, flags);
    if (kind == PH_FFT_REAL_INVERSE)
        return fftwf_plan_dft_c2r_1d(size, complex_input, output, flags);
    const int sign = kind == PH_FFT_FORWARD ? FFTW_FORWARD : FFTW_BACKWARD;
    return fftwf_plan_dft_1d(size, complex_input, complex_output, sign, flags);
}

/* The planner's thread count and its wisdom are the host's, and neither may shape our plan. */
static fftwf_plan make_plan(ph_fft_kind kind, int size)
{
    fftwf_make_planner_thread_safe();
#ifndef PH_FFTW_HIDES_ITS_THREADS
    const int host_threads = fftwf_planner_nthreads();
#else
    const int host_threads = 1; /* a count that cannot be restored is left alone */
#endif
    /* Unless its threads are initialised, setting their count would destroy the planner. */
    const bool threaded = host_threads > 1 && fftwf_init_threads();
    if (threaded)
        fftwf_plan_with_nthreads(1);
    /* Wisdom that was gathered without this flag does not apply with it. Its only other effect is
     * to forbid large buffers, which a real transform of a long, odd size cannot do without. */
    fftwf_plan plan = plan_with(FFTW_ESTIMATE | FFTW_CONSERVE_MEMORY, kind, size);
    if (!plan)
        plan = plan_with(FFTW_ESTIMATE, kind, size);
    if (threaded)
        fftwf_plan_with_nthreads(host_threads);
    return plan;
}

static void set_turns(ph_fft *fft)
{
    const double step = fft->half ? -M_PI / (double)fft->half : 0;
    for (int i = 0; fft->half && i < FINE; i++) {
        fft->fine[0][i] = (float)cos(step * i);
        fft->fine[1][i] = (float)sin(step * i);
    }
    for (int64_t i = 0; i <= fft->half / 2 / FINE; i++) {
        fft->coarse[i][0] = (float)(cos(step * FINE * (double)i) / 2);
        fft->coarse[i][1] = (float)(sin(step * FINE * (double)i) / 2);
    }
}

phast_status ph_fft_create(phast_ctx *ctx, ph_fft_kind kind, int64_t size, ph_fft **fft)
{
    *fft = NULL;
    if (size < 1 || size > MAX_SIZE)
        return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                       "a transform of %" PRId64 " samples is needed, and the limit is %" PRId64,
                       size, MAX_SIZE);
    const int64_t half =
        kind == PH_FFT_REAL_FORWARD && size >= LEAST_HALVED && size % 2 == 0 ? size / 2 : 0;
    ph_fft *made = ph_alloc(1, sizeof *made + (size_t)(half / 2 / FINE + 1) * sizeof *made->coarse);
    if (!made)
        return PH_NO_MEMORY(ctx);
    made->kind = half ? PH_FFT_FORWARD : kind;
    made->half = half;
    set_turns(made);
    ph_stay_loaded(); /* FFTW keeps pointers to the code that locks its planner */
    ph_mutex_lock(&planner);
    const bool room = ph_has_room((size_t)size, TABLE_BYTES_PER_SAMPLE);
    made->plan = room ? make_plan(made->kind, (int)(size - half)) : NULL;
    ph_mutex_unlock(&planner);
    if (!made->plan) {
        ph_free(made);
        return room
                   ? PH_FAIL(ctx, PHAST_ERROR_BACKEND, "FFTW cannot plan %" PRId64 " samples", size)
                   : PH_NO_MEMORY(ctx);
    }
    *fft = made;
    return PHAST_OK;
}

void ph_fft_free(ph_fft *fft)
{
    if (!fft)
        return;
    ph_mutex_lock(&planner);
    fftwf_destroy_plan(fft->plan);
    ph_mutex_unlock(&planner);
    ph_free(fft);
}

/* Each of `count` bins from `low` up, and its mirror from `high` down, are computed together, since
 * each needs both. */
static void unpack_pairs(const ph_fft *fft, int64_t first, int count, float *restrict low,
                         float *restrict high)
{
    const float *coarse = fft->coarse[first / FINE], real = coarse[0], imaginary = coarse[1];
    const float *cosines = fft->fine[0] + first % FINE, *sines = fft->fine[1] + first % FINE;
    for (ptrdiff_t i = 0; i < count; i++) {
        const float cosine = real * cosines[i] - imaginary * sines[i];
        const float sine = real * sines[i] + imaginary * cosines[i];
        const float a = low[2 * i], b = low[2 * i + 1], c = high[-2 * i], d = high[1 - 2 * i];
        const float x = (b + d) * cosine + (a - c) * sine, y = (b + d) * sine - (a - c) * cosine;
        low[2 * i] = (a + c) / 2 + x;
        low[2 * i + 1] = y + (b - d) / 2;
        high[-2 * i] = (a + c) / 2 - x;
        high[1 - 2 * i] = y - (b - d) / 2;
    }
}

/* From the transform of the samples taken in pairs, to the real one. */
static void unpack(const ph_fft *fft, float *bins, int64_t wanted)
{
    const int64_t half = fft->half, end = wanted < (half + 1) / 2 ? wanted : (half + 1) / 2;
    bins[2 * half] = bins[0] - bins[1];
    bins[0] += bins[1];
    bins[1] = bins[2 * half + 1] = 0;
    if (half % 2 == 0)
        bins[half + 1] *= -1;
    for (int64_t k = 1, count; k < end; k += count) {
        count = FINE - k % FINE < end - k ? FINE - k % FINE : end - k;
        unpack_pairs(fft, k, (int)count, bins + 2 * k, bins + 2 * (half - k));
    }
}

void ph_fft_run(const ph_fft *fft, float *input, float *output)
{
    ph_fft_run_low(fft, input, output, INT64_MAX);
}

void ph_fft_run_low(const ph_fft *fft, float *input, float *output, int64_t bins)
{
    if (fft->kind == PH_FFT_REAL_FORWARD)
        fftwf_execute_dft_r2c(fft->plan, input, (fftwf_complex *)output);
    else if (fft->kind == PH_FFT_REAL_INVERSE)
        fftwf_execute_dft_c2r(fft->plan, (fftwf_complex *)input, output);
    else
        fftwf_execute_dft(fft->plan, (fftwf_complex *)input, (fftwf_complex *)output);
    if (fft->half)
        unpack(fft, output, bins);
}

int64_t ph_fft_good_size(int64_t size)
{
    for (size = size < 1 ? 1 : size;; size++) {
        int64_t rest = size;
        for (int factor = 2; factor <= 7; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1 && (size % 2 == 0 || size <= LONGEST_ODD_SIZE))
            return size;
    }
}
