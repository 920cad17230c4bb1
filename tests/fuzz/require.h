#ifndef TESTS_FUZZ_REQUIRE_H
#define TESTS_FUZZ_REQUIRE_H

#include <stdbool.h>
#include <stdlib.h>

#include <phast/phast.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool condition)
{
    if (!condition)
        abort();
}

/* Whether a call succeeded. It must have made its handle if so, and otherwise said why not. */
static inline bool succeeded(const phast_ctx *ctx, phast_status status, const void *handle)
{
    require(status ? !handle && *phast_ctx_message(ctx) : handle && !*phast_ctx_message(ctx));
    return !status;
}

#endif
