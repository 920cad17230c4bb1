/* The fixture and the assertions that these tests share. */
#ifndef TESTS_ROBUST_ORDEAL_H
#define TESTS_ROBUST_ORDEAL_H

#include <math.h>
#include <string.h>

#include "calls.h"
#include "statuses.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static phast_ctx *ctx;
static phast_opts *opts; /* one thread, as a test begins */

static inline void set_up(void)
{
    ck_assert_int_eq(phast_ctx_create(&ctx), PHAST_OK);
    ASSERT_OK(phast_opts_create(ctx, &opts));
    ASSERT_OK(phast_opts_set(ctx, opts, "threads", "1"));
}

static inline void tear_down(void)
{
    phast_opts_free(opts);
    phast_ctx_free(ctx);
}

/* The digest of a call that must succeed, and find something. */
static inline uint64_t undisturbed(const call *what)
{
    trial on = {.ctx = ctx, .opts = opts};
    const phast_status status = attempt(what, &on);
    ck_assert_msg(!status && !on.unsound && on.mass > 0, "%s: status %d, mass %g: %s", what->name,
                  status, on.mass, phast_ctx_message(ctx));
    return on.digest;
}

static inline int64_t tensor_size(int32_t rank, const int64_t *shape)
{
    int64_t count = 1;
    for (int32_t i = 0; i < rank; i++)
        count *= shape[i];
    return count;
}

/* From 0 to 1. */
static inline double uniform(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (double)(*state >> 11) * 0x1p-53;
}

#endif
