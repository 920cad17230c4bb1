/* The analyses of an array of floats, each a thin call on the one that takes a signal. */
#include "signal/samples.h"

/* Samples, length, channels and rate, which the analysis checks. */
#define FLOATS(...) (&(ph_signal){.samples = __VA_ARGS__})

phast_status phast_itfr(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                        double rate, const phast_opts *opts, phast_tfr **tfr)
{
    return phast_signal_itfr(ctx, FLOATS(samples, length, channels, rate), opts, tfr);
}

phast_status phast_clawt(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                         double rate, const phast_opts *opts, phast_tfr **tfr)
{
    return phast_signal_clawt(ctx, FLOATS(samples, length, channels, rate), opts, tfr);
}

phast_status phast_features(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                            double rate, const phast_opts *opts, phast_tfr **tfr)
{
    return phast_signal_features(ctx, FLOATS(samples, length, channels, rate), opts, tfr);
}

phast_status phast_pitch(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                         double rate, const phast_opts *opts, phast_table **pitch)
{
    return phast_signal_pitch(ctx, FLOATS(samples, length, channels, rate), opts, pitch);
}

phast_status phast_tracks_find(phast_ctx *ctx, const float *samples, int64_t length,
                               int32_t channels, double rate, const phast_opts *opts,
                               phast_tracks **tracks)
{
    return phast_signal_tracks(ctx, FLOATS(samples, length, channels, rate), opts, tracks);
}

phast_status phast_tracks_refine(phast_ctx *ctx, const phast_tracks *tracks, const float *samples,
                                 int64_t length, int32_t channels, double rate,
                                 const phast_opts *opts, phast_tracks **refined)
{
    return phast_signal_refine(ctx, tracks, FLOATS(samples, length, channels, rate), opts, refined);
}

phast_status phast_tracks_fit_orders(phast_ctx *ctx, const phast_tracks *guides,
                                     const float *samples, int64_t length, int32_t channels,
                                     double rate, const phast_opts *opts, phast_tracks **tracks)
{
    return phast_signal_fit_orders(ctx, guides, FLOATS(samples, length, channels, rate), opts,
                                   tracks);
}

phast_status phast_onsets(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                          double rate, const phast_opts *opts, phast_table **onsets)
{
    return phast_signal_onsets(ctx, FLOATS(samples, length, channels, rate), opts, onsets);
}

phast_status phast_tempogram(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                             double rate, const phast_opts *opts, phast_tfr **tfr)
{
    return phast_signal_tempogram(ctx, FLOATS(samples, length, channels, rate), opts, tfr);
}

phast_status phast_rhythm(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                          double rate, const phast_opts *opts, phast_table **rhythm)
{
    return phast_signal_rhythm(ctx, FLOATS(samples, length, channels, rate), opts, rhythm);
}

phast_status phast_beats(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                         double rate, const phast_opts *opts, phast_table **beats)
{
    return phast_signal_beats(ctx, FLOATS(samples, length, channels, rate), opts, beats);
}

phast_status phast_resynthesize(phast_ctx *ctx, const phast_tracks *tracks, const int32_t *ids,
                                int32_t id_count, const float *samples, int64_t length,
                                int32_t channels, double rate, const phast_opts *opts, float *sound,
                                float *residual)
{
    return phast_signal_resynthesize(
        ctx, tracks, ids, id_count, FLOATS(samples, length, channels, rate), opts, sound, residual);
}
