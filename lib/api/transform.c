#include "base/context.h"
#include "pipeline/batch.h"

static phast_status transform(phast_ctx *ctx, ph_product product, ph_signal signal,
                              const phast_opts *opts, phast_tfr **tfr)
{
    if (tfr)
        *tfr = NULL;
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    const phast_opts given = ph_opts_or_defaults(opts);
    return ph_end(ctx, tfr ? ph_batch_image(ctx, product, &signal, &given, tfr)
                           : PH_NULL_ARGUMENT(ctx, "tfr"));
}

phast_status phast_itfr(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                        double rate, const phast_opts *opts, phast_tfr **tfr)
{
    return transform(ctx, PH_PRODUCT_PICTURE, (ph_signal){samples, length, channels, rate}, opts,
                     tfr);
}

phast_status phast_clawt(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                         double rate, const phast_opts *opts, phast_tfr **tfr)
{
    return transform(ctx, PH_PRODUCT_CLAWT, (ph_signal){samples, length, channels, rate}, opts,
                     tfr);
}

phast_status phast_features(phast_ctx *ctx, const float *samples, int64_t length, int32_t channels,
                            double rate, const phast_opts *opts, phast_tfr **tfr)
{
    return transform(ctx, PH_PRODUCT_FEATURES, (ph_signal){samples, length, channels, rate}, opts,
                     tfr);
}
