#include "rhythm/unheard.h"

#include <stdio.h>

#include "base/memory.h"
#include "signal/energy.h"
#include "signal/scales.h"

#define WARNED_SHARE 0.5
/* Of the suggested band, each way. It leaves the beat model too little, so `bands` takes over. */
#define REACH 1.5
/* In hertz. A slower wave, such as a finger's pulse, is itself the beat and has no onsets. */
#define SLOWEST_CARRIER 3.0

static void warn(const ph_scales *scales, double rate, phast_info *info)
{
    const ph_standing *cells = scales->standing[scales->windows - 1];
    const double low = info->opts.fmin, high = info->opts.fmax;
    double total = 0, unheard = 0, peak = 0, hertz = 0;
    for (int cell = 0; cell < PH_SCALE_CELLS; cell++) {
        const double from = scales->edges[cell], to = scales->edges[cell + 1];
        const double energy = from < scales->slowest ? 0 : cells[cell].energy;
        total += energy;
        if (to > low && from < high)
            continue;
        unheard += energy;
        hertz = energy > peak ? sqrt(from * to) : hertz;
        peak = fmax(peak, energy);
    }
    if (unheard <= WARNED_SHARE * total)
        return;
    char remedy[PH_WARNING_SIZE] = "a wave so slow has no onsets, but tracks can follow it";
    if (hertz >= SLOWEST_CARRIER)
        (void)snprintf(remedy, sizeof remedy, "give fmin %.12g and fmax %.12g",
                       ph_two_digits(hertz / REACH), fmin(ph_two_digits(hertz * REACH), rate / 2));
    ph_warn(info,
            "%.0f%% of the energy lies outside %.4g to %.6g Hz, where a pulse is listened for: %s",
            100 * unheard / total, low, high, remedy);
}

phast_status ph_warn_of_unheard(phast_ctx *ctx, const ph_signal *signal, const phast_opts *opts,
                                phast_info *info)
{
    ph_scales *scales;
    const phast_status status = ph_measure_scales(ctx, signal, opts, false, &scales);
    if (!status)
        warn(scales, signal->rate, info);
    ph_free(scales);
    return status;
}
