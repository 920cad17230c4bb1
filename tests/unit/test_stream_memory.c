/* This program's allocator replaces the library's, to count what a running stream asks for. */
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include <phast/phast.h>

#include "base/memory.h"
#include "suite.h"

#if defined(_WIN32)
#define aligned_alloc(alignment, bytes) _aligned_malloc(bytes, alignment)
#define free _aligned_free
#endif

enum { ALIGNMENT = 64, RATE = 2000, BLOCK = 500, BLOCKS = 12 };

static atomic_long allocations;

void *ph_alloc(size_t count, size_t size)
{
    allocations++;
    const size_t bytes = (count * size / ALIGNMENT + 1) * ALIGNMENT;
    void *memory = aligned_alloc(ALIGNMENT, bytes);
    return memory ? memset(memory, 0, bytes) : NULL;
}

void ph_free(void *memory)
{
    free(memory);
}

bool ph_reserve(void *array_address, size_t *capacity, size_t needed, size_t size)
{
    if (needed <= *capacity)
        return true;
    void *old;
    memcpy(&old, array_address, sizeof old);
    void *grown = ph_alloc(needed, size);
    if (old)
        memcpy(grown, old, *capacity * size);
    free(old);
    memcpy(array_address, &grown, sizeof grown);
    *capacity = needed;
    return true;
}

static void drain(phast_ctx *ctx, phast_stream *stream, float *frame)
{
    for (int64_t count = 1; count;)
        ck_assert_int_eq(phast_stream_pull(ctx, stream, frame, 1, &count), PHAST_OK);
}

static void run_to_the_end(phast_ctx *ctx, phast_stream *stream, float *frame)
{
    float block[BLOCK];
    for (int i = 0; i < BLOCK; i++)
        block[i] = sinf((float)i);
    for (int64_t left = (int64_t)BLOCK * BLOCKS, taken; left > 0; left -= taken) {
        ck_assert_int_eq(phast_stream_push(stream, block, BLOCK, &taken), PHAST_OK);
        drain(ctx, stream, frame);
    }
    ck_assert_int_eq(phast_stream_flush(stream), PHAST_OK);
    drain(ctx, stream, frame);
    ck_assert(phast_stream_finished(stream));
}

START_TEST(an_open_stream_allocates_nothing)
{
    phast_ctx *ctx;
    phast_opts *opts;
    phast_stream *stream;
    ck_assert_int_eq(phast_ctx_create(&ctx), PHAST_OK);
    ck_assert_int_eq(phast_opts_create(ctx, &opts), PHAST_OK);
    ck_assert_int_eq(phast_opts_set(ctx, opts, "fmin", "250"), PHAST_OK);
    ck_assert_int_eq(phast_opts_set(ctx, opts, "fmax", "400"), PHAST_OK);
    ck_assert_int_eq(phast_opts_set(ctx, opts, "time_scale", "0.005"), PHAST_OK);
    const long before_opening = allocations;
    ck_assert_int_eq(phast_stream_open(ctx, _i, 1, RATE, -1, opts, &stream), PHAST_OK);
    const long once_open = allocations;
    ck_assert_int_gt(once_open, before_opening);
    float *frame = malloc((size_t)phast_stream_frame_size(stream) * sizeof *frame);

    run_to_the_end(ctx, stream, frame);
    ck_assert_int_eq(phast_stream_reset(ctx, stream, 60), PHAST_OK);
    run_to_the_end(ctx, stream, frame);
    ck_assert_int_eq(allocations, once_open);

    free(frame);
    phast_stream_free(stream);
    phast_opts_free(opts);
    phast_ctx_free(ctx);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_open_stream_allocates_nothing, PHAST_STREAM_ITFR,
                        PHAST_STREAM_PITCH + 1);
}
