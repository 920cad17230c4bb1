/* Our inner loops beside the bare libraries': the network's share of oneDNN's convolution rate, and
 * the constellation's transform across lanes against FFTW's best plan for the same batch. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <fftw3.h>

#include "base/context.h"
#include "base/memory.h"
#include "clawt/lanes.h"
#include "nn/dnn.h"
#include "nn/unet.h"

enum { ROWS = 800, TRIALS = 12, CALLS = 20, BARE_SIDE = 64, BARE_CHANNELS = 64, POINTS = 512 };

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void *zeros(size_t floats)
{
    void *memory = ph_alloc(floats, sizeof(float));
    if (!memory)
        exit(EXIT_FAILURE);
    for (size_t i = 0; i < floats; i++) /* so that the pages are real */
        ((volatile float *)memory)[i] = 0;
    return memory;
}

/* Of the convolutions as they were trained, without any padding of ours. */
static double flop_per_pixel(const phast_model *model)
{
    static const double pixels_per_output[] = {4,  4,  4,  16, 16, 16, 64, 64, 64,
                                               64, 64, 64, 16, 16, 16, 4,  4,  4};
    double flop = 0;
    for (int i = 0, layer = 0; i < model->tensor_count; i++)
        if (model->tensors[i].rank == 4)
            flop += 2 * (double)model->tensors[i].count / pixels_per_output[layer++];
    return flop;
}

static phast_status compare_network(phast_ctx *ctx, const phast_model *model, ph_unet *network,
                                    ph_dnn *dnn, bool half)
{
    const size_t taps = (size_t)BARE_CHANNELS * BARE_CHANNELS * 9;
    float *weights = zeros(taps), *logits = zeros((size_t)ROWS * PH_RUN);
    float *input = zeros((size_t)(BARE_SIDE + 2) * BARE_SIDE * BARE_CHANNELS);
    float *output = zeros((size_t)BARE_SIDE * BARE_SIDE * BARE_CHANNELS);
    const ph_convolution shape = {.frames = BARE_SIDE + 2,
                                  .rows = BARE_SIDE,
                                  .inputs = BARE_CHANNELS,
                                  .outputs = BARE_CHANNELS,
                                  .side = 3,
                                  .stride = 1,
                                  .weights = weights,
                                  .bias = weights,
                                  .half = half,
                                  .half_output = half};
    const int host_threads = ph_dnn_enter(dnn);
    const ph_primitive *convolution = ph_dnn_convolution(dnn, &shape);
    const phast_status status = ph_dnn_finish(ctx, dnn);
    double bare = 0, ours = 0;
    for (int trial = 0; !status && trial < TRIALS; trial++) {
        const double start = now();
        for (int i = 0; i < CALLS; i++)
            ph_dnn_run(convolution, 0, input, NULL, output);
        const double middle = now();
        for (int i = 0; i < CALLS; i++)
            ph_unet_run(network, 0, trial * CALLS + i, logits);
        ours = fmax(ours, CALLS * flop_per_pixel(model) * ROWS * PH_RUN / (now() - middle));
        bare = fmax(bare, CALLS * 2 * (double)taps * BARE_SIDE * BARE_SIDE / (middle - start));
    }
    ph_dnn_leave(dnn, host_threads);
    printf("%-52s %7.3f   (%.0f / %.0f GFLOP/s, %.0f FLOP a pixel)\n",
           "network / oneDNN's bare 3 x 3 convolution", ours / bare, ours / 1e9, bare / 1e9,
           flop_per_pixel(model));
    ph_free(weights);
    ph_free(logits);
    ph_free(input);
    ph_free(output);
    return status;
}

static void compare_transform(void)
{
    const int size = POINTS;
    void *points = zeros((size_t)2 * POINTS * PH_LANES);
    float *turns = zeros((size_t)2 * POINTS);
    fftwf_plan plan = fftwf_plan_many_dft(1, &size, PH_MEMBER_LANES, points, NULL, 1, size, points,
                                          NULL, 1, size, FFTW_BACKWARD, FFTW_MEASURE);
    double ours = INFINITY, theirs = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double start = now();
        for (int i = 0; i < 10 * CALLS; i++)
            fftwf_execute(plan);
        const double middle = now();
        for (int i = 0; i < 10 * CALLS; i++)
            ph_lanes_for(ph_cpu_level())->inverse_fft(points, size, turns);
        ours = fmin(ours, now() - middle);
        theirs = fmin(theirs, middle - start);
    }
    printf("%-52s %7.3f\n", "15 inverse transforms across lanes / by FFTW", ours / theirs);
    fftwf_destroy_plan(plan);
    ph_free(points);
    ph_free(turns);
}

int main(void)
{
    phast_ctx *ctx = NULL;
    phast_model *model = NULL;
    ph_unet *network = NULL;
    ph_dnn *dnn = NULL;
    const ph_unet_spec spec = {ROWS, PH_RUN, 1, 0.1, ph_cpu_level(), ph_unet_has_bf16()};
    const bool failed = phast_ctx_create(&ctx) || phast_model_builtin(ctx, "tonal", &model) ||
                        ph_unet_create(ctx, model, &spec, &network) ||
                        ph_dnn_create(ctx, 1, &dnn) ||
                        compare_network(ctx, model, network, dnn, spec.half);
    if (failed)
        (void)fprintf(stderr, "%s\n", phast_ctx_message(ctx));
    else
        compare_transform();
    ph_dnn_free(dnn);
    ph_unet_free(network);
    phast_model_free(model);
    phast_ctx_free(ctx);
    return failed;
}
