#include "pipeline/warnings.h"

/* Music and speech have up to 1, bursts of noise 3, and a bat's calls 10. */
#define WARNED_STEEPNESS 5.0
enum { FRAMES_TO_TELL = 1024 };

void ph_watch_input(ph_front *front, const ph_layout *layout, const phast_opts *opts,
                    ph_energy *energy)
{
    ph_band *longest = &front->bank.bands[0];
    /* The default edges of evenly spaced rows leave nothing out. */
    const bool watched = layout->grid.scale == PHAST_SCALE_LOG &&
                         (opts->default_fmin || opts->default_fmax || opts->default_time_scale);
    longest->energy = watched ? energy : NULL;
    const double top = layout->inner.top_cycles / layout->time_scale;
    ph_energy_reset(energy, opts->fmin / layout->rate, top / layout->rate, longest->samples);
}

void ph_warn_of_input(const ph_front *front, const ph_layout *layout, phast_info *info)
{
    const ph_ring *ring = &front->ring;
    if (ring->whole)
        ph_mix_meter_warn(&ring->meter, info);
    /* The shortest member also hears what lies outside the band, and would seem the sharper. */
    const ph_energy *energy = front->bank.bands[0].energy;
    if (!energy || ph_energy_warn(energy, layout->rate, ring->length, info))
        return;
    const phast_opts *opts = &info->opts;
    /* Coarse rows miss the longest member's peaks, and a stream's abrupt start is a click. */
    const bool telling = front->bank.spec.rows_per_octave >= PH_NETWORK_ROWS_PER_OCTAVE &&
                         (ring->whole || front->stores[0].made >= FRAMES_TO_TELL);
    if (telling && opts->default_time_scale && opts->fit <= 0 &&
        ph_steepness_ratio(front->steepness, front->bank.spec.rows) > WARNED_STEEPNESS)
        ph_warn(info,
                "most of the sound is in sweeps or clicks that are too steep for a time scale of "
                "%.3g s: give a shorter time_scale%s",
                layout->time_scale, opts->harmonic ? "" : ", or choose with fit");
}
