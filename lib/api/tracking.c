/* Finding tracks, and fitting them to a waveform. */
#include "tracks/search/tracking.h"

#include "api/analysis.h"
#include "denoise/denoise.h"
#include "tracks/orders/tachometer.h"
#include "tracks/search/refinement.h"

/* What is done along tracks that are given. */
typedef phast_status fitting(phast_ctx *ctx, const phast_tracks *given, const ph_signal *signal,
                             const phast_opts *opts, phast_tracks **tracks);

/* Without `fit`, it finds the tracks, or a tachometer's guide. */
static phast_status analyse(phast_ctx *ctx, ph_analysis analysis, fitting *fit,
                            const phast_tracks *given, const phast_signal *signal,
                            const phast_opts *opts, phast_tracks **tracks)
{
    ph_plan plan;
    phast_status status = ph_analysis_begin(ctx, analysis, signal, opts, &plan);
    if (!status)
        status = fit ? fit(ctx, given, &plan.signal, &plan.opts, tracks)
                 : analysis == PH_TRACKS
                     ? ph_planned_tracks(ctx, &plan, tracks)
                     : ph_read_tachometer(ctx, &plan.signal, &plan.opts, tracks);
    return ph_analysis_end(ctx, &plan, status ? status : ph_progress(ctx, 1));
}

phast_status phast_signal_tracks(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                 phast_tracks **tracks)
{
    PH_RETURN_NEW(ctx, tracks, analyse(ctx, PH_TRACKS, NULL, NULL, signal, opts, tracks));
}

phast_status phast_signal_tachometer(phast_ctx *ctx, const phast_signal *signal,
                                     const phast_opts *opts, phast_tracks **guide)
{
    PH_RETURN_NEW(ctx, guide, analyse(ctx, PH_ALONG_TRACKS, NULL, NULL, signal, opts, guide));
}

phast_status phast_signal_refine(phast_ctx *ctx, const phast_tracks *tracks,
                                 const phast_signal *signal, const phast_opts *opts,
                                 phast_tracks **refined)
{
    PH_RETURN_NEW(
        ctx, refined,
        PH_WITH(ctx, tracks,
                analyse(ctx, PH_ALONG_TRACKS, ph_tracks_refine, tracks, signal, opts, refined)));
}

phast_status phast_signal_fit_orders(phast_ctx *ctx, const phast_tracks *guides,
                                     const phast_signal *signal, const phast_opts *opts,
                                     phast_tracks **tracks)
{
    PH_RETURN_NEW(
        ctx, tracks,
        PH_WITH(ctx, guides,
                analyse(ctx, PH_ALONG_TRACKS, ph_tracks_fit_orders, guides, signal, opts, tracks)));
}

static phast_status from_image(phast_ctx *ctx, const phast_tfr *image, const phast_opts *given,
                               phast_tracks **tracks)
{
    if (image->planes != 1)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "tracks are found in an image of one plane, and this has %d",
                       (int)image->planes);
    const phast_opts opts = ph_opts_or_defaults(given);
    const phast_status status = ph_tracks_from_image(ctx, image, &opts, tracks);
    return status ? status : ph_progress(ctx, 1);
}

phast_status phast_tracks_from_tfr(phast_ctx *ctx, const phast_tfr *tfr, const phast_opts *opts,
                                   phast_tracks **tracks)
{
    PH_RETURN_NEW(ctx, tracks, PH_WITH(ctx, tfr, from_image(ctx, tfr, opts, tracks)));
}
