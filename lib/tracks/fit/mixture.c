#include "tracks/fit/mixture.h"

#include <string.h>

#include "base/context.h"
#include "base/memory.h"
#include "spline/splice.h"
#include "tracks/fit/tuning.h"

/* The tuning keeps tracks down to about this far below the signal around them. */
static const double default_range_db = 65;
/* How many times the usual prices hold at the most `denoise`. */
static const double greatest_strictness = 8;
/* The bands, their copy and the noise, and the waveforms of about ten components in each band. */
static const double bands_held = 40;

static bool allocate_scratch(ph_mixture *mixture)
{
    const size_t length = (size_t)mixture->residual.length + PH_SCRATCH_SLACK;
    ph_envelope *e = &mixture->envelope;
    float **const arrays[] = {&e->real, &e->imaginary, &e->amplitude, &e->weight, &e->length_price};
    const size_t count = sizeof arrays / sizeof *arrays;
    mixture->numbers = ph_alloc(length, PH_SCRATCH_ARRAYS * sizeof(double));
    e->phase = ph_alloc(length, sizeof(double) + count * sizeof(float));
    for (size_t i = 0; e->phase && i < count; i++)
        *arrays[i] = (float *)(e->phase + length) + i * length;
    return mixture->numbers && e->phase;
}

phast_status ph_mixture_open(phast_ctx *ctx, const ph_signal *signal, const ph_subband_spec *spec,
                             const phast_opts *opts, const phast_grid *grid, ph_mixture *mixture)
{
    const double deeper_db = fmax(opts->range_db, default_range_db) - default_range_db;
    *mixture = (ph_mixture){.carrier_time = spec->carrier_time,
                            .earliest = spec->time_origin + (double)spec->first / signal->rate,
                            .latest = spec->time_origin + (double)spec->end / signal->rate,
                            .faintest = ph_faintest * pow(10, -deeper_db / 10),
                            .strictness = pow(greatest_strictness, opts->denoise)};
    const ph_subbands *bands = &mixture->residual;
    const phast_status status = ph_subbands_create(ctx, signal, spec, &mixture->residual);
    if (status)
        return status;
    const size_t floats = (size_t)2 * (size_t)bands->count * (size_t)bands->length;
    mixture->accepted = *bands;
    mixture->accepted.values = ph_alloc(floats, sizeof(float));
    if (!mixture->accepted.values || !allocate_scratch(mixture))
        return PH_NO_MEMORY(ctx);
    memcpy(mixture->accepted.values, bands->values, floats * sizeof(float));
    mixture->scale.shift = signal->is_complex ? 2 * M_PI * signal->centre / bands->rate : 0;
    mixture->scale = ph_mixture_scale(mixture, opts->time_scale, grid);
    return ph_noise_open(ctx, bands, mixture->scale.frame, &mixture->noise);
}

void ph_mixture_close(ph_mixture *mixture)
{
    for (size_t i = 0; i < mixture->count; i++)
        ph_component_free(mixture->components[i]);
    ph_free(mixture->components);
    ph_free(mixture->numbers);
    ph_free(mixture->envelope.phase);
    ph_noise_close(&mixture->noise);
    ph_subbands_free(&mixture->residual);
    ph_subbands_free(&mixture->accepted);
    *mixture = (ph_mixture){0};
}

double ph_mixture_bytes(const ph_signal *signal, const ph_subband_spec *spec)
{
    return ph_subbands_bytes(signal, spec, bands_held);
}

ph_scale ph_mixture_scale(const ph_mixture *mixture, double time_scale, const phast_grid *grid)
{
    const ph_subbands *bands = &mixture->residual;
    const double frame = fmax(1, fmin(time_scale * bands->rate, bands->length / 16.0));
    const bool even = grid && grid->scale == PHAST_SCALE_LINEAR;
    return (ph_scale){frame,
                      even ? fmax(frame / sqrt(2 * M_PI * grid->row_step * time_scale), 2) : 0,
                      mixture->scale.shift, 0};
}

/* The time, in the bands' samples, at which the shift has phase 0. */
static double carrier_sample(const ph_mixture *mixture)
{
    return (mixture->carrier_time - mixture->residual.origin) * mixture->residual.rate;
}

void ph_mixture_import(ph_mixture *mixture, const ph_track *from, ph_track *track)
{
    const ph_subbands *bands = &mixture->residual;
    const double first = fmax(floor((from->start - bands->origin) * bands->rate + 0.5), 0);
    const double end = fmin(ceil((from->end - bands->origin) * bands->rate + 0.5), bands->length);
    *track = (ph_track){0};
    if (!(end - first >= PH_SHORTEST_SPAN) ||
        !ph_allocated(mixture, ph_track_cut(from, fmax(from->start, mixture->earliest),
                                            fmin(from->end, mixture->latest), NAN, track)))
        return;
    track->start = first - 0.5;
    track->end = end - 0.5;
    ph_spline_rescale(&track->phase, 1, -bands->origin, 1);
    ph_spline_rescale(&track->amplitude, 1, -bands->origin, 1);
    ph_spline_rescale(&track->phase, bands->rate, 0, 1);
    ph_spline_rescale(&track->amplitude, bands->rate, 0, 1 / bands->gain);
    ph_spline_add_line(&track->phase, 0, -mixture->scale.shift, carrier_sample(mixture));
}

void ph_mixture_export(const ph_mixture *mixture, ph_track *track)
{
    const ph_subbands *bands = &mixture->residual;
    const double step = 1 / bands->rate;
    ph_spline_add_line(&track->phase, 0, mixture->scale.shift, carrier_sample(mixture));
    ph_spline_rescale(&track->phase, step, bands->origin, 1);
    ph_spline_rescale(&track->amplitude, step, bands->origin, bands->gain);
    ph_spline_rescale(&track->snr_db, step, bands->origin, 1);
    ph_spline_rescale(&track->frequency_sd, step, bands->origin, bands->rate / (2 * M_PI));
    track->start = track->start < 0 ? mixture->earliest : bands->origin + step * track->start;
    track->end =
        track->end > bands->length - 1 ? mixture->latest : bands->origin + step * track->end;
}
