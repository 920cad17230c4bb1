/* Sound from tracks. */
#include <inttypes.h>

#include "api/analysis.h"
#include "base/bounds.h"
#include "base/context.h"
#include "base/memory.h"
#include "tracks/set/synthesis.h"

/* Of the work on a channel that is fitted; synthesis is the rest. */
static const double fitting_share = 0.9;

static phast_status synthesize(phast_ctx *ctx, const phast_tracks *tracks, const ph_sound *sound)
{
    if (!tracks || (!sound->samples && sound->length))
        return PH_NULL_ARGUMENT(ctx, !tracks ? "tracks" : "sound");
    if (sound->length < 0 || sound->length > PH_MAX_SAMPLES)
        return PH_FAIL(ctx, sound->length < 0 ? PHAST_ERROR_ARGUMENT : PHAST_ERROR_LIMIT,
                       "the length cannot be %" PRId64 ": it is from 0 to %" PRId64, sound->length,
                       PH_MAX_SAMPLES);
    if (!isfinite(sound->start))
        return PH_FAIL(ctx, PHAST_ERROR_ARGUMENT, "the start cannot be %g: it is a time",
                       sound->start);
    const phast_status status = ph_check_format(ctx, 1, sound->rate, NULL);
    return status || !sound->length ? status : ph_tracks_synthesize(ctx, tracks, NULL, 0, sound);
}

phast_status phast_tracks_synthesize(phast_ctx *ctx, const phast_tracks *tracks, double start,
                                     double rate, int64_t length, float *sound)
{
    if (!ctx)
        return PHAST_ERROR_ARGUMENT;
    ph_begin(ctx);
    return ph_end(ctx, synthesize(ctx, tracks, &(ph_sound){start, rate, length, sound}));
}

typedef struct {
    const phast_tracks *tracks;
    const int32_t *ids;
    int32_t id_count;
    ph_signal signal;
    phast_opts opts;
    float *sound, *residual;
} resynthesis;

/* Every track is fitted, chosen or not, so that the chosen ones take none of the others' sound. */
static phast_status rebuild_channel(phast_ctx *ctx, const resynthesis *job, int32_t channel,
                                    const ph_sound *mono)
{
    const ph_signal *signal = &job->signal;
    if (signal->channels == 1)
        return ph_tracks_synthesize(ctx, job->tracks, job->ids, job->id_count, mono);
    phast_opts opts = job->opts;
    opts.channel = channel + 1;
    phast_tracks *fitted = NULL;
    const ph_stage outer = ph_enter_stage(ctx, 0, fitting_share);
    phast_status status = phast_signal_refine(ctx, job->tracks, signal, &opts, &fitted);
    ctx->stage = outer;
    ph_enter_stage(ctx, fitting_share, 1);
    if (!status)
        status = ph_tracks_synthesize(ctx, fitted, job->ids, job->id_count, mono);
    ctx->stage = outer;
    ph_tracks_free(fitted);
    return status;
}

/* Either output may be the input itself. */
static void store_channel(const resynthesis *job, int32_t channel, const float *mono)
{
    for (int64_t i = 0; i < job->signal.length; i++) {
        const int64_t at = i * job->signal.channels + channel;
        const float rest = job->signal.samples[at] - mono[i];
        if (job->sound)
            job->sound[at] = mono[i];
        if (job->residual)
            job->residual[at] = rest;
    }
}

static phast_status resynthesize(phast_ctx *ctx, const resynthesis *job)
{
    if (!job->tracks)
        return PH_NULL_ARGUMENT(ctx, "tracks");
    const ph_signal *signal = &job->signal;
    phast_status status = PHAST_OK;
    const ph_sound mono = {job->opts.time_origin, signal->rate, signal->length,
                           ph_alloc((size_t)signal->length, sizeof(float))};
    if (!mono.samples)
        return PH_NO_MEMORY(ctx);
    for (int32_t channel = 0; channel < signal->channels && !status; channel++) {
        const ph_stage outer = ph_enter_stage(ctx, (double)channel / signal->channels,
                                              (channel + 1.0) / signal->channels);
        status = rebuild_channel(ctx, job, channel, &mono);
        ctx->stage = outer;
        if (!status)
            store_channel(job, channel, mono.samples);
    }
    ph_free(mono.samples);
    return status;
}

phast_status phast_signal_resynthesize(phast_ctx *ctx, const phast_tracks *tracks,
                                       const int32_t *ids, int32_t id_count,
                                       const phast_signal *signal, const phast_opts *opts,
                                       float *sound, float *residual)
{
    ph_analysis call;
    phast_status status = ph_analysis_begin(ctx, signal, opts, PH_TAKES_REAL, &call);
    if (!status)
        status = resynthesize(ctx, &(resynthesis){.tracks = tracks,
                                                  .ids = ids,
                                                  .id_count = id_count,
                                                  .signal = call.signal,
                                                  .opts = call.opts,
                                                  .sound = sound,
                                                  .residual = residual});
    return ph_analysis_end(ctx, &call, status);
}
