#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "nn/network.h"
#include "suite.h"

enum { ROWS = 200, FRAMES = 32, STRIPS = 4, PIXELS = ROWS * FRAMES };

static ph_network *network_for(phast_ctx *ctx, const phast_model *model, int rows, ph_cpu cpu,
                               bool half)
{
    ph_network *network;
    double cycles[1024];
    for (int row = 0; row < rows; row++)
        cycles[row] = 0.3 * exp2(row / 96.0);
    const ph_network_spec spec = {rows, FRAMES, 1, cycles, cpu, half ? PH_BF16 : PH_F32};
    ck_assert_int_eq(ph_network_create(ctx, model, &spec, &network), PHAST_OK);
    return network;
}

/* Each test runs in a process of its own, so oneDNN has not yet read the setting. */
START_TEST(no_reference_primitive_is_chosen)
{
    static const int heights[] = {32, 256, 904};
    if (_i)
        putenv("ONEDNN_MAX_CPU_ISA=AVX2");
    phast_ctx *ctx;
    phast_model *model;
    phast_ctx_create(&ctx);
    ck_assert_int_eq(phast_model_builtin(ctx, "harmonic", &model), PHAST_OK);
    for (int trial = 0; trial < (ph_network_can_use(PH_BF16) ? 6 : 3); trial++) {
        ph_network *network =
            network_for(ctx, model, heights[trial % 3], ph_cpu_level(), trial >= 3);
        bool convolution;
        int count = 0;
        for (const char *name; (name = ph_network_implementation(network, count, &convolution));
             count++)
            ck_assert_msg(!strstr(name, "ref") && !(convolution && strstr(name, "gemm:")),
                          "primitive %d of trial %d is %s", count, trial, name);
        ck_assert_int_gt(count, 25);
        ph_network_free(network);
    }
    phast_model_free(model);
    phast_ctx_free(ctx);
}
END_TEST

static void run_strips(ph_network *network, float *logits)
{
    ph_network_reset(network);
    for (int strip = 0; strip < STRIPS; strip++) {
        float *input = ph_network_input(network, 0);
        for (int i = 0; i < PIXELS * PH_FEATURES_1_INPUTS; i++)
            input[i] = 2 * sinf(0.01F * (float)(i % 4099 + strip)) - 1;
        const float *output = ph_network_run(network, 0, strip);
        ck_assert_ptr_nonnull(output);
        memcpy(logits, output, PIXELS * sizeof *logits);
    }
    ph_network_free(network);
}

START_TEST(each_processors_code_matches_the_plain_code)
{
    static float expected[PIXELS], found[PIXELS];
    phast_ctx *ctx;
    phast_model *model;
    phast_ctx_create(&ctx);
    ck_assert_int_eq(phast_model_builtin(ctx, "harmonic", &model), PHAST_OK);
    run_strips(network_for(ctx, model, ROWS, PH_CPU_PLAIN, false), expected);
    for (ph_cpu cpu = PH_CPU_AVX2; cpu <= ph_cpu_level(); cpu++) {
        run_strips(network_for(ctx, model, ROWS, cpu, false), found);
        int wrong = 0;
        for (int i = 0; i < PIXELS; i++)
            wrong += !(fabsf(found[i] - expected[i]) < 1e-4F * (1 + fabsf(expected[i])));
        ck_assert_int_eq(wrong, 0);
    }
    phast_model_free(model);
    phast_ctx_free(ctx);
}
END_TEST

void add_tests(TCase *tests)
{
    if (PH_HAS_AVX) /* elsewhere it depends on how oneDNN was built */
        tcase_add_loop_test(tests, no_reference_primitive_is_chosen, 0, 2);
    tcase_add_test(tests, each_processors_code_matches_the_plain_code);
}
