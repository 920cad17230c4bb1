/* The analyses of an array of floats, each a thin call on the one that takes a signal. */
#include "signal/samples.h"

/* The analysis checks it. */
static ph_signal floats(const float *samples, int64_t length, int32_t channels, double rate)
{
    return (ph_signal){.samples = samples, .length = length, .channels = channels, .rate = rate};
}

phast_status phast_itfr(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                        double rate, const phast_opts *opts, phast_tfr **tfr)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_itfr(ctx, &signal, opts, tfr);
}

phast_status phast_clawt(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                         double rate, const phast_opts *opts, phast_tfr **tfr)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_clawt(ctx, &signal, opts, tfr);
}

phast_status phast_features(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                            double rate, const phast_opts *opts, phast_tfr **tfr)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_features(ctx, &signal, opts, tfr);
}

phast_status phast_pitch(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                         double rate, const phast_opts *opts, phast_table **pitch)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_pitch(ctx, &signal, opts, pitch);
}

phast_status phast_tracks_find(phast_ctx *ctx, const float *samples, int64_t length,
                               int32_t channels, double rate, const phast_opts *opts,
                               phast_tracks **tracks)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_tracks(ctx, &signal, opts, tracks);
}

phast_status phast_tracks_refine(phast_ctx *ctx, const phast_tracks *tracks, const float *samples,
                                 int64_t length, int32_t channels, double rate,
                                 const phast_opts *opts, phast_tracks **refined)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_refine(ctx, tracks, &signal, opts, refined);
}

phast_status phast_tracks_fit_orders(phast_ctx *ctx, const phast_tracks *guides,
                                     const float *samples, int64_t length, int32_t channels,
                                     double rate, const phast_opts *opts, phast_tracks **tracks)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_fit_orders(ctx, guides, &signal, opts, tracks);
}

phast_status phast_onsets(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                          double rate, const phast_opts *opts, phast_table **onsets)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_onsets(ctx, &signal, opts, onsets);
}

phast_status phast_tempogram(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                             double rate, const phast_opts *opts, phast_tfr **tfr)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_tempogram(ctx, &signal, opts, tfr);
}

phast_status phast_rhythm(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                          double rate, const phast_opts *opts, phast_table **rhythm)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_rhythm(ctx, &signal, opts, rhythm);
}

phast_status phast_beats(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                         double rate, const phast_opts *opts, phast_table **beats)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_beats(ctx, &signal, opts, beats);
}

phast_status phast_resynthesize(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                                int32_t id_count, const float *samples, int64_t length,
                                int32_t channels, double rate, const phast_opts *opts, float *sound,
                                float *residual)
{
    const ph_signal signal = floats(samples, length, channels, rate);
    return phast_signal_resynthesize(ctx, tracks, ids, id_count, &signal, opts, sound, residual);
}
