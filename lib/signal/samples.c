#include "signal/samples.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/bounds.h"
#include "base/context.h"

phast_status ph_check_format(phast_ctx *ctx, int32_t channels, double rate, const phast_opts *opts)
{
    if (channels < 1 || channels > PH_MAX_CHANNELS)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "there cannot be %" PRId32 " channels: the count is from 1 to %d", channels,
                       PH_MAX_CHANNELS);
    if (!(rate >= PH_MIN_RATE && rate <= PH_MAX_RATE))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the rate cannot be %g: it is from %g to %g Hz",
                       rate, PH_MIN_RATE, PH_MAX_RATE);
    if (opts && opts->channel > channels)
        return PH_FAIL(ctx, PHAST_ERROR_OPTION,
                       "channel cannot be %d: the input's are 1 to %" PRId32 ", and 0 mixes them",
                       opts->channel, channels);
    return PHAST_OK;
}

/* Looks at the bits, so that it raises no floating-point exception and vectorises. */
static bool all_finite(const float *values, int64_t count)
{
    const uint32_t exponent = 0x7f800000;
    uint32_t found = 0;
    for (int64_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        found |= (bits & exponent) == exponent;
    }
    return !found;
}

int64_t ph_finite_length(const float *samples, int64_t length, int32_t channels)
{
    if (all_finite(samples, length * channels))
        return length;
    int64_t finite = 0;
    while (all_finite(samples + finite * channels, channels))
        finite++;
    return finite;
}

phast_status ph_check_signal(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts)
{
    const phast_status status = ph_check_format(ctx, signal->channels, signal->rate, opts);
    if (status)
        return status;
    if (signal->length == 0)
        return PH_FAIL(ctx, PHAST_ERROR_INPUT, "the input has no samples");
    if (signal->length < 0 || signal->length > PH_MAX_SAMPLES / signal->channels)
        return PH_FAIL(ctx, signal->length < 0 ? PHAST_ERROR_ARGUMENT : PHAST_ERROR_LIMIT,
                       "the length cannot be %" PRId64 ": it is from 1 to %" PRId64, signal->length,
                       PH_MAX_SAMPLES / signal->channels);
    if (!signal->samples)
        return PH_NULL_ARGUMENT(ctx, "samples");
    const int64_t finite = ph_finite_length(signal->samples, signal->length, signal->channels);
    if (finite == signal->length)
        return PHAST_OK;
    const float *bad = signal->samples + finite * signal->channels;
    while (isfinite(*bad))
        bad++;
    return PH_FAIL(ctx, PHAST_ERROR_INPUT, "sample %" PRId64 " (counting from 0) is %s", finite,
                   isnan(*bad) ? "NaN" : "infinite");
}

void ph_mix(const float *samples, int64_t length, int32_t channels, int channel, float *mono)
{
    if (channels == 1) {
        memcpy(mono, samples, (size_t)length * sizeof *mono);
        return;
    }
    for (int64_t i = 0; i < length; i++) {
        const float *all = samples + i * channels;
        double sum = 0;
        for (int32_t c = 0; c < channels && !channel; c++)
            sum += all[c];
        mono[i] = channel ? all[channel - 1] : (float)(sum / channels);
    }
}
