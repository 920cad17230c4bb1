#include "api/analysis.h"
#include "base/context.h"
#include "model/model.h"
#include "pipeline/batch.h"
#include "pipeline/fit.h"
#include "rhythm/semitones.h"

static phast_status transform(phast_ctx *ctx, ph_product product, const phast_signal *signal,
                              const phast_opts *opts, phast_tfr **tfr)
{
    if (tfr)
        *tfr = NULL;
    ph_analysis call;
    phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_COMPLEX_TOO, &call);
    if (!status && tfr && call.opts.fit > 0)
        status = ph_fit_grid(ctx, &call.signal, &call.opts, NULL);
    if (!status && tfr && product == PH_PRODUCT_FEATURES && call.opts.model &&
        call.opts.model->kind == PH_MODEL_BEAT)
        status = ph_beat_features(ctx, &call.signal, &call.opts, tfr);
    else if (!status)
        status = tfr ? ph_batch_image(ctx, product, &call.signal, &call.opts, tfr)
                     : PH_NULL_ARGUMENT(ctx, "tfr");
    return ph_analysis_end(ctx, &call, status);
}

phast_status phast_signal_itfr(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                               phast_tfr **tfr)
{
    return transform(ctx, PH_PRODUCT_PICTURE, signal, opts, tfr);
}

phast_status phast_signal_clawt(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                phast_tfr **tfr)
{
    return transform(ctx, PH_PRODUCT_CLAWT, signal, opts, tfr);
}

phast_status phast_signal_features(phast_ctx *ctx, const phast_signal *signal,
                                   const phast_opts *opts, phast_tfr **tfr)
{
    return transform(ctx, PH_PRODUCT_FEATURES, signal, opts, tfr);
}

phast_status phast_signal_fit(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                              phast_opts **fitted)
{
    if (fitted)
        *fitted = NULL;
    ph_analysis call;
    phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_COMPLEX_TOO, &call);
    if (!status)
        status = fitted ? ph_fit_grid(ctx, &call.signal, &call.opts, NULL)
                        : PH_NULL_ARGUMENT(ctx, "fitted");
    if (!status)
        status = phast_opts_copy(ctx, &call.opts, fitted);
    return ph_analysis_end(ctx, &call, status);
}
