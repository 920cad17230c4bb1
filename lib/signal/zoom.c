#include "signal/zoom.h"

#include <math.h>

#include "base/context.h"
#include "base/memory.h"
#include "signal/decimator.h"

enum { FEWEST_SAMPLES = 256, STEPS_PER_REPORT = 256 };

static phast_status decimate(phast_ctx *ctx, const ph_signal *signal, int channel,
                             ph_decimator *decimator, const ph_signal *band)
{
    float block[2 * PH_DECIMATOR_STEP], *output = band->owned;
    phast_status status = PHAST_OK;
    for (int64_t from = 0; !status && from < signal->length; from += PH_DECIMATOR_STEP) {
        const int64_t left = signal->length - from;
        const int count = left < PH_DECIMATOR_STEP ? (int)left : PH_DECIMATOR_STEP;
        ph_signal_read(signal, channel, from, count, block);
        output += (size_t)ph_decimator_write(decimator, block, count, output) *
                  (size_t)ph_signal_parts(band);
        if (from / PH_DECIMATOR_STEP % STEPS_PER_REPORT == 0)
            status = ph_progress(ctx, (double)from / (double)signal->length);
    }
    ph_decimator_end(decimator, output);
    return status;
}

phast_status ph_signal_zoom(phast_ctx *ctx, const ph_signal *signal, int channel, double low,
                            double high, ph_signal *band)
{
    const double rate = signal->rate, centre = signal->centre;
    const int most = ilogb(fmax(1, (double)signal->length / FEWEST_SAMPLES));
    const ph_decimation plan =
        ph_plan_decimation(signal->is_complex, (low - centre) / rate, (high - centre) / rate, most);
    *band = (ph_signal){.length = ph_decimated_length(&plan, signal->length),
                        .channels = 1,
                        .rate = ldexp(rate, -plan.halvings),
                        .is_complex = ph_decimation_is_complex(&plan),
                        .centre = centre + plan.shift * rate};
    if (!plan.halvings && signal->channels == 1) {
        band->samples = signal->samples;
        return PHAST_OK;
    }
    band->samples = band->owned =
        ph_alloc((size_t)band->length, (size_t)ph_signal_parts(band) * sizeof(float));
    ph_decimator *decimator = NULL;
    phast_status status =
        band->owned ? ph_decimator_create(ctx, &plan, &decimator) : PH_NO_MEMORY(ctx);
    if (!status)
        status = decimate(ctx, signal, channel, decimator, band);
    ph_decimator_free(decimator);
    return status;
}
