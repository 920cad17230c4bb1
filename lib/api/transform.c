/* The analyses that give an image. */
#include "api/analysis.h"
#include "pipeline/batch.h"
#include "rhythm/analyses.h"
#include "rhythm/semitones.h"
#include "rhythm/tempogram.h"

static phast_status transform(phast_ctx *ctx, ph_analysis analysis, const phast_signal *signal,
                              const phast_opts *opts, phast_tfr **tfr)
{
    const bool of_beats =
        analysis == PH_FEATURES && opts && opts->model && opts->model->kind == PH_MODEL_BEAT;
    ph_plan plan;
    phast_status status =
        ph_analysis_begin(ctx, of_beats ? PH_ALONG_TRACKS : analysis, signal, opts, &plan);
    if (!status)
        status = of_beats                   ? ph_beat_features(ctx, &plan.signal, &plan.opts, tfr)
                 : analysis == PH_TEMPOGRAM ? ph_signal_tempogram(ctx, &plan, tfr)
                                            : ph_batch_image(ctx, &plan, tfr);
    return ph_analysis_end(ctx, &plan, status);
}

phast_status phast_signal_itfr(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                               phast_tfr **tfr)
{
    PH_RETURN_NEW(ctx, tfr, transform(ctx, PH_TFR, signal, opts, tfr));
}

phast_status phast_signal_clawt(phast_ctx *ctx, const phast_signal *signal, const phast_opts *opts,
                                phast_tfr **tfr)
{
    PH_RETURN_NEW(ctx, tfr, transform(ctx, PH_CLAWT, signal, opts, tfr));
}

phast_status phast_signal_features(phast_ctx *ctx, const phast_signal *signal,
                                   const phast_opts *opts, phast_tfr **tfr)
{
    PH_RETURN_NEW(ctx, tfr, transform(ctx, PH_FEATURES, signal, opts, tfr));
}

phast_status phast_signal_spectrogram(phast_ctx *ctx, const phast_signal *signal,
                                      const phast_opts *opts, phast_tfr **tfr)
{
    PH_RETURN_NEW(ctx, tfr, transform(ctx, PH_SPECTROGRAM, signal, opts, tfr));
}

phast_status phast_signal_tempogram(phast_ctx *ctx, const phast_signal *signal,
                                    const phast_opts *opts, phast_tfr **tfr)
{
    PH_RETURN_NEW(ctx, tfr, transform(ctx, PH_TEMPOGRAM, signal, opts, tfr));
}

static phast_status metrogram(phast_ctx *ctx, const phast_tfr *source, const phast_opts *given,
                              phast_tfr **tfr)
{
    if (source->planes != 1 || source->grid.scale != PHAST_SCALE_LOG ||
        source->grid.unit != PHAST_UNIT_BPM)
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT,
                       "a Metrogram is made from a tempogram: one plane, with logarithmic rows in "
                       "BPM, as phast_tempogram gives");
    const phast_opts opts = ph_opts_or_defaults(given);
    return ph_metrogram(ctx, source, &opts, tfr);
}

phast_status phast_metrogram(phast_ctx *ctx, const phast_tfr *tempogram, const phast_opts *opts,
                             phast_tfr **tfr)
{
    PH_RETURN_NEW(ctx, tfr, PH_WITH(ctx, tempogram, metrogram(ctx, tempogram, opts, tfr)));
}
