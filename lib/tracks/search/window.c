#include "tracks/search/window.h"

#include "base/context.h"
#include "base/pool.h"
#include "spline/splice.h"
#include "tracks/fit/trust.h"
#include "tracks/search/search.h"

/* Tracks may leave the band by this share of the frequency, or of its width if that is less. */
static const double leeway_of_frequency = 0.12, leeway_of_width = 0.05;
/* The narrowest band that is searched, in cycles a frame. */
static const double least_cycles = 0.5;

ph_window ph_nth_window(const ph_window *whole, int64_t index)
{
    const double overlap = PH_WINDOW_OVERLAP * whole->opts->time_scale;
    const double hop = (double)ph_window_hop(whole->opts) * whole->opts->time_scale;
    ph_window w = *whole;
    w.index = index;
    w.own_start = index ? whole->start + (double)index * hop : -INFINITY;
    w.own_end = whole->start + (double)(index + 1) * hop;
    w.own_end = w.own_end + overlap < whole->end ? w.own_end : INFINITY;
    w.start = fmax(whole->start, w.own_start - overlap);
    w.end = fmin(whole->end, w.own_end + overlap);
    return w;
}

ph_subband_spec ph_window_spec(const ph_window *window, double low, double high)
{
    const ph_signal *signal = window->signal;
    const double length = (double)signal->length;
    const double centre = signal->is_complex ? signal->centre : 0;
    const double first = ceil((window->start - window->time_origin) * signal->rate - 1e-3);
    const double end = ceil((window->end - window->time_origin) * signal->rate - 1e-3);
    return (ph_subband_spec){.channel = signal->channels > 1 ? window->opts->channel : 0,
                             .time_origin = window->time_origin,
                             .carrier_time = window->carrier_time,
                             .first = (int64_t)fmin(fmax(first, 0), length),
                             .end = (int64_t)fmin(fmax(end, 0), length),
                             .time_scale = window->opts->time_scale,
                             .low = low - centre,
                             .high = high - centre};
}

static double lowest_found(const phast_opts *opts)
{
    return opts->fmin - fmin(leeway_of_width * (opts->fmax - opts->fmin),
                             leeway_of_frequency * fabs(opts->fmin));
}

static double highest_found(const phast_opts *opts)
{
    return opts->fmax + fmin(leeway_of_width * (opts->fmax - opts->fmin),
                             leeway_of_frequency * fabs(opts->fmax));
}

/* The hertz on each side that a very narrow band needs, or a line in it would be its own noise. */
static double room_for_noise(const phast_opts *opts)
{
    return fmax(0, least_cycles / opts->time_scale - (opts->fmax - opts->fmin)) / 2;
}

ph_subband_spec ph_window_search_spec(const ph_window *window)
{
    const phast_opts *opts = window->opts;
    const double low = lowest_found(opts), room = room_for_noise(opts);
    return ph_window_spec(window,
                          ph_opts_are_complex(opts) ? low - room : fmax(low - room, low / 2),
                          highest_found(opts) + room);
}

/* The filters' edges, and that room, let in a little of what lies outside the band. */
static bool is_in_band(const phast_opts *opts, const ph_track *track)
{
    const double hertz = (ph_spline_value(&track->phase, 0, track->end) -
                          ph_spline_value(&track->phase, 0, track->start)) /
                         (2 * M_PI * (track->end - track->start));
    return hertz >= lowest_found(opts) - room_for_noise(opts) / 64 &&
           hertz <= highest_found(opts) + room_for_noise(opts) / 64;
}

phast_status ph_check_window_memory(phast_ctx *ctx, const ph_window *window,
                                    const ph_subband_spec *spec, int *threads)
{
    const double bytes = spec->end > spec->first ? ph_mixture_bytes(window->signal, spec) : 0;
    const double most = window->opts->memory_limit * 1e6 / (bytes + 1);
    *threads = (int)fmax(fmin(ph_thread_count(window->opts->threads), most), 1);
    if (bytes <= window->opts->memory_limit * 1e6)
        return PHAST_OK;
    return PH_FAIL(ctx, PHAST_ERROR_LIMIT,
                   "tracking would take %.0f MB, and memory_limit is %g MB: raise that, or use a "
                   "shorter time_scale, a lower fmax or low_latency",
                   ceil(bytes / 1e6), window->opts->memory_limit);
}

static phast_status take_tracks(phast_ctx *ctx, ph_mixture *mixture, phast_tracks *tracks)
{
    phast_status status = PHAST_OK;
    for (size_t i = 0; !status && i < mixture->count; i++) {
        ph_track track;
        ph_take_track(mixture, mixture->components[i], &track);
        if (is_in_band(&tracks->info.opts, &track))
            status = ph_tracks_append(ctx, tracks, &track);
        ph_track_free(&track);
    }
    return !status && mixture->out_of_memory ? PH_NO_MEMORY(ctx) : status;
}

phast_status ph_window_mixture(phast_ctx *ctx, const ph_window *window, const phast_grid *grid,
                               ph_mixture *mixture)
{
    const ph_subband_spec spec = ph_window_search_spec(window);
    *mixture = (ph_mixture){0};
    if (spec.end - spec.first < PH_SHORTEST_SPAN)
        return PHAST_OK;
    const phast_status status =
        ph_mixture_open(ctx, window->signal, &spec, window->opts, grid, mixture);
    const ph_subbands *bands = &mixture->residual;
    const ph_spectra *spectra = &mixture->noise.spectra;
    for (int bin = 0; !status && window->noise && bin < spectra->bins; bin++) {
        const double step = bands->rate / spectra->size,
                     low = (spectra->first_bin + bin - 0.5) * step;
        const double density =
            ph_noise_density(window->noise, (ph_range){fmax(low, window->opts->fmin),
                                                       fmax(low, window->opts->fmin) + step});
        mixture->noise.known[bin] =
            (float)(2 * density * bands->rate / (bands->gain * bands->gain));
    }
    return status;
}

phast_status ph_search_window(phast_ctx *ctx, const ph_window *window, const phast_tracks *lines,
                              phast_tracks *tracks)
{
    ph_mixture mixture;
    ph_proposals queue = {0};
    phast_status status = ph_window_mixture(ctx, window, &tracks->grid, &mixture);
    if (!status && !mixture.numbers)
        return PHAST_OK;
    for (int32_t i = 0; !status && i < lines->count; i++) {
        ph_track track;
        ph_mixture_import(&mixture, &lines->items[i], &track);
        ph_propose(&mixture, &track, &mixture.scale, &queue);
    }
    if (!status)
        status = ph_search(ctx, &mixture, &queue);
    if (!status)
        status = take_tracks(ctx, &mixture, tracks);
    ph_proposals_free(&queue);
    ph_mixture_close(&mixture);
    return status;
}
