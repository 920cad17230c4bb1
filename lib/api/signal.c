#include "api/call.h"
#include "base/memory.h"
#include "signal/samples.h"

static phast_status create(phast_ctx *ctx, int32_t type, const void *samples, int64_t length,
                           int32_t channels, double rate, phast_signal **signal)
{
    *signal = ph_alloc(1, sizeof **signal);
    return *signal ? ph_signal_init(ctx, type, samples, length, channels, rate, *signal)
                   : PH_NO_MEMORY(ctx);
}

phast_status phast_signal_create(phast_ctx *ctx, int32_t type, const void *samples, int64_t length,
                                 int32_t channels, double rate, phast_signal **signal)
{
    PH_RETURN_NEW(ctx, signal, create(ctx, type, samples, length, channels, rate, signal));
}

void phast_signal_free(phast_signal *signal)
{
    if (signal)
        ph_signal_clear(signal);
    ph_free(signal);
}
