#include "base/context.h"
#include "base/memory.h"
#include "signal/samples.h"

static phast_status create(phast_ctx *ctx, int32_t type, const void *samples, int64_t length,
                           int32_t channels, double rate, phast_signal **signal)
{
    if (!signal)
        return PH_NULL_ARGUMENT(ctx, "signal");
    phast_signal *made = ph_alloc(1, sizeof *made);
    if (!made)
        return PH_NO_MEMORY(ctx);
    const phast_status status = ph_signal_init(ctx, type, samples, length, channels, rate, made);
    if (status)
        phast_signal_free(made);
    else
        *signal = made;
    return status;
}

phast_status phast_signal_create(phast_ctx *ctx, int32_t type, const void *samples, int64_t length,
                                 int32_t channels, double rate, phast_signal **signal)
{
    if (signal)
        *signal = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, create(ctx, type, samples, length, channels, rate, signal));
}

void phast_signal_free(phast_signal *signal)
{
    if (signal)
        ph_signal_clear(signal);
    ph_free(signal);
}
