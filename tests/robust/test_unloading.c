/* A plug-in host loads the library, uses it on a thread, and unloads it, over and over. */
#include <fftw3.h>
#include <math.h>
#include <pthread.h>

#include <phast/phast.h>

#include "suite.h"

#if defined(_WIN32)
#include <windows.h>
#define open_library() LoadLibraryA(LIBRARY)
#define is_loaded() GetModuleHandleA(LIBRARY)
#define dlsym(library, name) (void *)GetProcAddress(library, name)
#define dlclose FreeLibrary
#else
#include <dlfcn.h>
#define open_library() dlopen(LIBRARY, RTLD_NOW | RTLD_LOCAL)
#define is_loaded() dlopen(LIBRARY, RTLD_NOW | RTLD_NOLOAD)
#endif

enum { LENGTH = 600, RATE = 2000 };

#define FUNCTION(library, name) ((__typeof__(name) *)dlsym(library, #name))

/* Sets `*sum` to that of the picture's middle frame. */
static void *load_use_and_unload(void *sum)
{
    float samples[LENGTH];
    for (int i = 0; i < LENGTH; i++)
        samples[i] = (float)cos(2 * M_PI * 220 * i / RATE);
    void *library = open_library();
    phast_ctx *ctx;
    phast_opts *opts = NULL;
    phast_tfr *image = NULL;
    if (!library || FUNCTION(library, phast_ctx_create)(&ctx))
        return NULL;
    if (!FUNCTION(library, phast_opts_create)(ctx, &opts) &&
        !FUNCTION(library, phast_opts_set)(ctx, opts, "threads", "3") &&
        !FUNCTION(library, phast_itfr)(ctx, samples, LENGTH, 1, RATE, opts, &image)) {
        const phast_grid *grid = FUNCTION(library, phast_tfr_grid)(image);
        const int32_t rows = FUNCTION(library, phast_grid_rows)(grid);
        const float *frame = FUNCTION(library, phast_tfr_values)(image) +
                             FUNCTION(library, phast_grid_frames)(grid) / 2 * rows;
        for (int32_t row = 0; row < rows; row++)
            *(double *)sum += frame[row];
    }
    FUNCTION(library, phast_tfr_free)(image);
    FUNCTION(library, phast_opts_free)(opts);
    FUNCTION(library, phast_ctx_free)(ctx);
    dlclose(library);
    return NULL; /* which runs any thread-local destructor that the library left */
}

START_TEST(unloading_leaves_the_host_and_its_fftw_whole)
{
    ck_assert_ptr_null(is_loaded());
    double sums[3] = {0};
    for (int i = 0; i < 3; i++) {
        pthread_t thread;
        ck_assert(!pthread_create(&thread, NULL, load_use_and_unload, &sums[i]));
        ck_assert(!pthread_join(thread, NULL));
        ck_assert_double_gt(sums[i], 0.5);
        ck_assert_double_eq(sums[i], sums[0]);

        float input[64] = {0};
        fftwf_complex output[33];
        fftwf_plan plan = fftwf_plan_dft_r2c_1d(64 - i, input, output, FFTW_ESTIMATE);
        ck_assert_ptr_nonnull(plan);
        fftwf_destroy_plan(plan);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, unloading_leaves_the_host_and_its_fftw_whole);
}
